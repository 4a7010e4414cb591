import type { NamedAttrMap, NamedTensorMap, Tensor4D } from '@tensorflow/tfjs-core';
import { paddingsOf, spatial, type WindowAttrs } from '../windows.js';
import { isWasm, type Tf, type Value } from './elements.js';
import { NOWHERE, padded, places, reversed, takeAlong } from './layout.js';
import { product } from './matrix.js';

export interface ConvolutionKernels {
  forward(tf: Tf, x: Value, filter: Value, attrs: WindowAttrs): Value;
  toInput(tf: Tf, inputShape: number[], filter: Value, dy: Value, attrs: WindowAttrs): Value;
  toFilter(tf: Tf, x: Value, filterShape: number[], dy: Value, attrs: WindowAttrs): Value;
}

/** TensorFlow.js gets SAME wrong in three dimensions, and wherever a stride is longer than the filter. */
function prepadded(tf: Tf, x: Value, filterShape: readonly number[], attrs: WindowAttrs): [Value, WindowAttrs] {
  const isRight = x.rank === 4 && spatial(attrs.strides).every((stride, i) => stride <= filterShape[i]);
  if (attrs.padding === 'VALID' || isRight) return [x, attrs];
  const margins = paddingsOf(x.shape, filterShape.slice(0, -2), attrs);
  return [padded(tf, x, [[0, 0], ...margins, [0, 0]]), { ...attrs, padding: 'VALID' }];
}

/** The backend's own kernels of these names. */
export function backendKernels(forward: string, toInput: string, toFilter: string): ConvolutionKernels {
  const run = (tf: Tf, name: string, inputs: NamedTensorMap, attrs: WindowAttrs, shapes: NamedAttrMap = {}): Value => {
    const strides = spatial(attrs.strides);
    const dataFormat = strides.length === 2 ? 'NHWC' : 'NDHWC';
    const window = { strides, pad: attrs.padding.toLowerCase(), dilations: strides.map(() => 1), dataFormat };
    return tf.engine().runKernel<Value>(name, inputs, { ...window, ...shapes });
  };
  return {
    forward: (tf, x, filter, attrs) => {
      const [input, window] = prepadded(tf, x, filter.shape, attrs);
      return run(tf, forward, { x: input, filter }, window);
    },
    toInput: (tf, inputShape, filter, dy, attrs) => run(tf, toInput, { dy, filter }, attrs, { inputShape }),
    toFilter: (tf, x, filterShape, dy, attrs) => {
      const [input, window] = prepadded(tf, x, filterShape, attrs);
      return run(tf, toFilter, { x: input, dy }, window, { filterShape });
    },
  };
}

const BACKEND_3D = backendKernels('Conv3D', 'Conv3DBackpropInputV2', 'Conv3DBackpropFilterV2');
const BACKEND = backendKernels('Conv2D', 'Conv2DBackpropInput', 'Conv2DBackpropFilter');

function isPointwise(filterShape: readonly number[], { strides }: WindowAttrs): boolean {
  return filterShape[0] * filterShape[1] * strides[1] * strides[2] === 1;
}

function pixelRows(tf: Tf, x: Value): Value {
  return tf.reshape(x, [-1, x.shape[3] as number]);
}

/** `dy` with zeros between its pixels and around them, so that the flipped filter slides over it to give dx. */
export function spreadOut(tf: Tf, inputShape: number[], window: number[], dy: Value, attrs: WindowAttrs): Value {
  return paddingsOf(inputShape, window, attrs).reduceRight((y: Value, [before], i) => {
    const from = places(inputShape[i + 1] + window[i] - 1, (at) => {
      const place = (at + before - window[i] + 1) / attrs.strides[i + 1];
      return Number.isInteger(place) && place >= 0 && place < dy.shape[i + 1] ? place : NOWHERE;
    });
    return takeAlong(tf, y, i + 1, from);
  }, dy);
}

/** WebAssembly's own input gradient is wrong, so there it is a forward convolution. */
export const CONV_3D: ConvolutionKernels = {
  ...BACKEND_3D,
  toInput(tf, inputShape, filter, dy, attrs) {
    if (!isWasm(tf)) return BACKEND_3D.toInput(tf, inputShape, filter, dy, attrs);
    const spread = spreadOut(tf, inputShape, filter.shape.slice(0, 3), dy, attrs);
    const flipped = tf.transpose(reversed(tf, filter, [0, 1, 2]), [0, 1, 2, 4, 3]);
    return BACKEND_3D.forward(tf, spread, flipped, { strides: [1, 1, 1, 1, 1], padding: 'VALID' });
  },
};

/** WebAssembly has no filter gradient and a slow input gradient, so there both are forward convolutions. */
export const CONV_2D: ConvolutionKernels = {
  forward: BACKEND.forward,

  toInput(tf, inputShape, filter, dy, attrs) {
    if (!isWasm(tf)) return BACKEND.toInput(tf, inputShape, filter, dy, attrs);
    if (isPointwise(filter.shape, attrs)) {
      return tf.reshape(product(tf, pixelRows(tf, dy), pixelRows(tf, filter), false, true), inputShape);
    }
    const spread = spreadOut(tf, inputShape, filter.shape.slice(0, 2), dy, attrs);
    const flipped = tf.transpose(reversed(tf, filter, [0, 1]), [0, 1, 3, 2]);
    return tf.conv2d(spread as Tensor4D, flipped as Tensor4D, 1, 'valid');
  },

  toFilter(tf, x, filterShape, dy, attrs) {
    if (!isWasm(tf)) return BACKEND.toFilter(tf, x, filterShape, dy, attrs);
    if (isPointwise(filterShape, attrs)) {
      return tf.reshape(product(tf, pixelRows(tf, x), pixelRows(tf, dy), true, false), filterShape);
    }
    // The batch and the channels change places, and dy, dilated by the stride, is the filter.
    const strides = spatial(attrs.strides) as [number, number];
    const margins = paddingsOf(x.shape, filterShape, attrs).map(([before], i) => {
      const covered = (dy.shape[i + 1] - 1) * strides[i] + filterShape[i];
      return [before, covered - before - x.shape[i + 1]];
    });
    const images = tf.transpose(padded(tf, x, [[0, 0], ...margins, [0, 0]]), [3, 1, 2, 0]) as Tensor4D;
    const taps = tf.transpose(dy, [1, 2, 0, 3]) as Tensor4D;
    return tf.transpose(tf.conv2d(images, taps, 1, 'valid', 'NHWC', strides), [1, 2, 0, 3]);
  },
};

import type { Tensor4D } from '@tensorflow/tfjs-core';
import { convolutionKernels, spreadOut } from './convolution.js';
import { elementsIn, fromElements } from './elements.js';
import { places, reversed, takeAlong } from './layout.js';
import { reduce } from './reduce.js';
import { forEachTap, tapTable } from './taps.js';

const TYPES = ['DepthwiseConv2dNative', 'DepthwiseConv2dNativeBackpropInput', 'DepthwiseConv2dNativeBackpropFilter'];

/** WebAssembly has neither gradient. */
export const DEPTHWISE = convolutionKernels(TYPES, {
  toInput(tf, inputShape, filter, dy, attrs) {
    const [height, width, , multiplier] = filter.shape as number[];
    const spread = spreadOut(tf, inputShape, [height, width], dy, attrs);
    const flipped = tf.reshape(reversed(tf, filter, [0, 1]), [height, width, -1, 1]);
    const parts = tf.depthwiseConv2d(spread as Tensor4D, flipped as Tensor4D, 1, 'valid');
    return reduce(tf, tf.reshape(parts, [...inputShape, multiplier]), [4], false, 'sum');
  },

  toFilter(tf, x, filterShape, dy, attrs) {
    const channels = filterShape[2] * filterShape[3];
    const repeated = takeAlong(
      tf,
      x,
      3,
      places(channels, (c) => Math.floor(c / filterShape[3])),
    );
    return fromElements(tf, filterShape, 'float32', (out) => {
      const [inputs, slopes] = [elementsIn(tf, repeated), elementsIn(tf, dy)];
      const sums = new Float64Array(out.length);
      forEachTap(tapTable(x.shape, filterShape.slice(0, 2), attrs), x.shape[0], (pixel, window, tap) => {
        const input = pixel * channels;
        const slope = window * channels;
        const sum = tap * channels;
        for (let c = 0; c < channels; c++) sums[sum + c] += inputs[input + c] * slopes[slope + c];
      });
      out.set(sums);
    });
  },
});

import * as ops from '../graph/ops/index.js';
import { allAxes, check } from '../graph/shapes.js';
import type { Tensor } from '../graph/tensor.js';
import { checkChoice, type Padding, paddingOf, type Sizes, sizesOf } from './arguments.js';
import { defineLayer, LAYER_DEFAULTS, type Layer, type LayerOptions } from './define-layer.js';
import { checkRank, type DataFormat, isChannelsFirst, withChannelsLast } from './layout.js';

/** Whether a pool takes the largest value or the mean. */
export type PoolingType = 'MAX' | 'AVG';

/** What the pooling layers take. */
export interface PoolOptions extends LayerOptions {
  readonly stride?: Sizes;
  readonly padding?: Padding;
  readonly dataFormat?: DataFormat;
}

const DEFAULTS: Required<PoolOptions> = { ...LAYER_DEFAULTS, stride: 2, padding: 'VALID', dataFormat: 'NHWC' };

function slide(x: Tensor, type: PoolingType, kernel: number[], strides: number[], padding: Padding): Tensor {
  if (x.rank === 3) {
    return ops.squeeze(slide(ops.expandDims(x, 1), type, [1, ...kernel], [1, ...strides], padding), { axis: 1 });
  }
  return (type === 'MAX' ? ops.maxPool : ops.avgPool)(x, kernel, { strides, padding });
}

function definePool(name: string, defaultScope: string, type: PoolingType, axes: number) {
  const layer: Layer<[kernelSize: Sizes], PoolOptions> = defineLayer(
    { name, defaultScope, defaults: DEFAULTS },
    ({ stride, padding, dataFormat }, input, kernelSize: Sizes) => {
      checkRank(input, axes + 2);
      const kernel = sizesOf('kernelSize', kernelSize, axes);
      const strides = sizesOf('stride', stride, axes);
      return withChannelsLast(input, dataFormat, (x) => slide(x, type, kernel, strides, paddingOf(padding)));
    },
  );
  return layer;
}

/** The largest value of each window. By default the stride is 2 and the padding VALID. */
export const maxPool2d = definePool('maxPool2d', 'MaxPool2D', 'MAX', 2);
/** The mean of each window, padding not counted. By default the stride is 2 and the padding VALID. */
export const avgPool2d = definePool('avgPool2d', 'AvgPool2D', 'AVG', 2);
/** `maxPool2d` for volumes. */
export const maxPool3d = definePool('maxPool3d', 'MaxPool3D', 'MAX', 3);
/** `avgPool2d` for volumes. */
export const avgPool3d = definePool('avgPool3d', 'AvgPool3D', 'AVG', 3);

/** A pool's options, with a dilation rate. */
export interface DilatedPoolOptions extends PoolOptions {
  /** Above 1 it needs a stride of 1 and VALID padding. */
  readonly dilationRate?: Sizes;
}

/** Pools shifted copies of `x`, one axis at a time. */
function dilatedPool(x: Tensor, type: PoolingType, kernel: number[], rates: number[]): Tensor {
  return kernel.reduce((y, size, i) => {
    const length = (y.shape[i + 1] ?? 0) - (size - 1) * rates[i];
    check(length > 0, 'the input needs a known size that holds the dilated window');
    const along = (value: number, elsewhere: number) => allAxes(y.rank).map((at) => (at === i + 1 ? value : elsewhere));
    const copies = allAxes(size).map((tap) => ops.slice(y, along(tap * rates[i], 0), along(length, -1)));
    return type === 'MAX' ? copies.reduce((a, b) => ops.maximum(a, b)) : ops.div(ops.addN(copies), size);
  }, x);
}

/** Pools in one, two or three dimensions, by the input's rank. By default the stride is 1. */
export const pool: Layer<[kernelSize: Sizes, poolingType: PoolingType], DilatedPoolOptions> = defineLayer(
  { name: 'pool', defaultScope: 'Pool', defaults: { ...DEFAULTS, stride: 1, dilationRate: 1 } },
  (settings: Required<DilatedPoolOptions>, input, kernelSize: Sizes, poolingType: PoolingType) => {
    checkRank(input, 3, 5);
    checkChoice('poolingType', poolingType, ['MAX', 'AVG']);
    const kernel = sizesOf('kernelSize', kernelSize, input.rank - 2);
    const strides = sizesOf('stride', settings.stride, kernel.length);
    const rates = sizesOf('dilationRate', settings.dilationRate, kernel.length);
    const padding = paddingOf(settings.padding);
    return withChannelsLast(input, settings.dataFormat, (x) => {
      if (Math.max(...rates) === 1) return slide(x, poolingType, kernel, strides, padding);
      check(Math.max(...strides) === 1 && padding === 'VALID', 'a dilationRate needs a stride of 1 and VALID padding');
      return dilatedPool(x, poolingType, kernel, rates);
    });
  },
);

/** What the global pools take. */
export interface GlobalPoolOptions extends LayerOptions {
  /** Leaves the pooled axes in place, with length 1. */
  readonly keepDims?: boolean;
  readonly dataFormat?: DataFormat;
}

function defineGlobalPool(kind: string, reduce: typeof ops.reduceMean): Layer<[], GlobalPoolOptions> {
  return defineLayer(
    {
      name: `global${kind}Pool`,
      defaultScope: `Global${kind}Pool`,
      defaults: { ...LAYER_DEFAULTS, keepDims: false, dataFormat: 'NHWC' },
    },
    ({ keepDims, dataFormat }: Required<GlobalPoolOptions>, x) => {
      checkRank(x, 3, Infinity);
      const axes = isChannelsFirst(dataFormat) ? allAxes(x.rank).slice(2) : allAxes(x.rank).slice(1, -1);
      return reduce(x, { axis: axes, keepDims });
    },
  );
}

/** Each channel's mean over all positions. */
export const globalAvgPool = defineGlobalPool('Avg', ops.reduceMean);
/** Each channel's largest value. */
export const globalMaxPool = defineGlobalPool('Max', ops.reduceMax);
/** Each channel's sum over all positions. */
export const globalSumPool = defineGlobalPool('Sum', ops.reduceSum);

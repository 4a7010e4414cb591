import * as ops from '../graph/ops/index.js';
import { allAxes, check, isStatic, normalizeAxis } from '../graph/shapes.js';
import type { Tensor } from '../graph/tensor.js';
import { checkCount } from './arguments.js';
import {
  defineLayer,
  LAYER_DEFAULTS,
  type Layer,
  type LayerOptions,
  VARIABLE_LAYER_DEFAULTS,
  type VariableLayerOptions,
} from './define-layer.js';
import { constantInitializer } from './initializers.js';
import { layerVariable } from './layer-variables.js';
import { channelsOf, checkRank, type DataFormat, isChannelsFirst } from './layout.js';

/** Turns the last axis into probabilities. */
export const softmax: Layer<[], LayerOptions> = defineLayer(
  { name: 'softmax', defaultScope: 'softmax', defaults: LAYER_DEFAULTS },
  (_, logits) => ops.softmax(logits),
);

/** The options of `spatialSoftmax`. */
export interface SpatialSoftmaxOptions extends VariableLayerOptions {
  /** The first value of the variable that divides the features. */
  readonly temperature?: number;
  readonly dataFormat?: DataFormat;
}

/** Each channel's expected row and column, from -1 to 1: `[batch, 2 * channels]` (Levine et al., 2016). */
export const spatialSoftmax: Layer<[], SpatialSoftmaxOptions> = defineLayer(
  {
    name: 'spatialSoftmax',
    defaultScope: 'spatial_softmax',
    defaults: { ...VARIABLE_LAYER_DEFAULTS, temperature: 1, dataFormat: 'NHWC' },
  },
  (settings: Required<SpatialSoftmaxOptions>, input) => {
    checkRank(input, 4);
    const x = isChannelsFirst(settings.dataFormat) ? input : ops.transpose(input, [0, 3, 1, 2]);
    const image = x.shape.slice(1);
    check(isStatic(image), 'the size of the images must be known while the graph is built');
    const [channels, height, width] = image;
    const spaced = (count: number) => allAxes(count).map((i) => (2 * i) / Math.max(count - 1, 1) - 1);
    const positions = ops.constant(spaced(height).flatMap((row) => spaced(width).map((column) => [row, column])));
    const initializer = constantInitializer(settings.temperature);
    const temperature = layerVariable('temperature', { shape: [], initializer }, settings);
    const attention = ops.softmax(ops.div(ops.reshape(x, [-1, height * width]), temperature));
    return ops.reshape(ops.matMul(attention, positions), [-1, 2 * channels]);
  },
);

/** The options of `maxout`. */
export interface MaxoutOptions extends LayerOptions {
  readonly axis?: number;
}

/** Splits an axis into `numUnits` runs of neighbours, and keeps the largest of each (Goodfellow et al., 2013). */
export const maxout: Layer<[numUnits: number], MaxoutOptions> = defineLayer(
  { name: 'maxout', defaultScope: 'MaxOut', defaults: { ...LAYER_DEFAULTS, axis: -1 } },
  (settings: Required<MaxoutOptions>, x, numUnits: number) => {
    const axis = normalizeAxis(settings.axis, x.rank);
    const channels = channelsOf(x, axis);
    checkCount('numUnits', numUnits);
    check(channels % numUnits === 0, `${channels} features do not divide into ${numUnits} units`);
    return ops.reduceMax(ops.reshape(x, ops.lengthsOf(x).toSpliced(axis, 1, numUnits, channels / numUnits)), {
      axis: axis + 1,
    });
  },
);

/** Passes `x` through, and multiplies the gradient that comes back. */
export function scaleGradient(x: Tensor, gradientMultiplier: number | Tensor): Tensor {
  const fixed = ops.stopGradient(x);
  return ops.add(fixed, ops.mul(ops.sub(x, fixed), ops.stopGradient(ops.asTensor(gradientMultiplier))));
}

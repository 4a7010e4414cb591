import * as ops from '../graph/ops/index.js';
import { check, formatShape, padRank, type Shape } from '../graph/shapes.js';
import { Tensor } from '../graph/tensor.js';
import { checkIsTraining } from './arguments.js';
import { defineLayer, LAYER_DEFAULTS, type Layer, type LayerOptions } from './define-layer.js';

/** The options of `dropout`. */
export interface DropoutOptions extends LayerOptions {
  /** The chance that a value is kept. It may be a scalar. */
  readonly keepProb?: number | Tensor;
  /** The mask's shape: 1 shares it along an axis, and null stands for the input's length. */
  readonly noiseShape?: Shape | null;
  /** Outside training the input passes through. It may be a bool scalar. */
  readonly isTraining?: boolean | Tensor;
  /** Layers with one seed draw the same mask in a step. Each step has a new one. */
  readonly seed?: number | null;
}

/** Zeroes values at random, and divides the rest by `keepProb`. */
export const dropout: Layer<[], DropoutOptions> = defineLayer(
  {
    name: 'dropout',
    defaultScope: 'Dropout',
    defaults: { ...LAYER_DEFAULTS, keepProb: 0.5, noiseShape: null, isTraining: true, seed: null },
  },
  ({ keepProb, noiseShape, isTraining, seed }: Required<DropoutOptions>, x) => {
    checkIsTraining(isTraining);
    check(
      keepProb instanceof Tensor ? keepProb.rank === 0 : keepProb > 0 && keepProb <= 1,
      `keepProb must be a scalar above 0 and at most 1, not ${keepProb}`,
    );
    const noise = noiseShape ? fitted(noiseShape, x) : x.shape.map(() => null);
    if (isTraining === false || keepProb === 1) return x;

    const shape = ops.lengthsOf(x).map((length, axis) => noise[axis] ?? length);
    const keep = isTraining === true ? keepProb : ops.where(isTraining, keepProb, 1);
    const draws = ops.randomUniform(shape, { seed: seed ?? undefined, perExample: x.rank > 0 && noise[0] !== 1 });
    return ops.mul(x, ops.div(ops.cast(ops.less(draws, keep), x.dtype), keep));
  },
);

function fitted(noiseShape: Shape, x: Tensor): Shape {
  check(Array.isArray(noiseShape), 'noiseShape must be a list');
  const mismatch = `the noiseShape ${formatShape(noiseShape)} does not broadcast to the input`;
  check(noiseShape.length <= x.rank, mismatch);
  const noise = padRank(noiseShape, x.rank);
  check(
    noise.every((dim, axis) => dim === null || dim === 1 || dim === (x.shape[axis] ?? dim)),
    mismatch,
  );
  return noise;
}

import { currentGraph, graphError } from '../graph/graph.js';
import { checkNumerics } from '../graph/ops/check-numerics.js';
import {
  abs,
  asTensor,
  cast,
  div,
  equal,
  expandDims,
  mul,
  onesLike,
  reduceSum,
  squeeze,
  sub,
  type TensorLike,
} from '../graph/ops/index.js';
import { allAxes, areCompatible, formatShape } from '../graph/shapes.js';
import { Tensor } from '../graph/tensor.js';

export interface WeightOptions {
  /** One weight, or one for each example or element: the axes line up from the first. 0 leaves an element out. */
  readonly weights?: TensorLike;
}

/** A tensor or a value as float32. */
export function floats(x: TensorLike): Tensor {
  return cast(asTensor(x, 'float32'), 'float32');
}

/** A weight for each element of `values`. */
export function weightsFor(values: Tensor, given: TensorLike = 1): Tensor {
  const original = floats(given);
  let weights = original;
  if (weights.rank === values.rank + 1 && weights.shape.at(-1) === 1) weights = squeeze(weights, { axis: -1 });
  const fits = weights.shape.every((size, axis) => size === 1 || areCompatible([size], [values.shape[axis]]));
  if (weights.rank > values.rank || !fits) {
    const shapes = `weights of ${formatShape(original.shape)} do not fit values of ${formatShape(values.shape)}`;
    throw graphError(`${shapes}. Give one weight, or one for each example or element.`);
  }
  while (weights.rank > 0 && weights.rank < values.rank) weights = expandDims(weights, -1);
  return mul(onesLike(floats(values)), weights);
}

/** Broadcasting [n] against [n,1] would compare every prediction with every label, so shapes must agree. */
export function checkSameShape(predictions: Tensor, labels: Tensor): void {
  if (!(predictions instanceof Tensor)) throw graphError(`the predictions must be a tensor, not ${predictions}.`);
  if (areCompatible(predictions.shape, labels.shape)) return;
  const shapes = `the predictions are ${formatShape(predictions.shape)} but the labels ${formatShape(labels.shape)}`;
  throw graphError(`${shapes}. Give them one shape.`);
}

/** Sums over every axis but the first. */
export function sumByExample(x: Tensor): Tensor {
  return x.rank < 2 ? x : reduceSum(x, { axis: allAxes(x.rank).slice(1) });
}

/** Fails a run in which `condition` is false for an element that has weight. */
export function requireAll(condition: Tensor, weights: Tensor, message: string): Tensor {
  const faults = reduceSum(mul(sub(1, floats(condition)), abs(weights)));
  const scope = currentGraph().context.nameScope;
  return checkNumerics(div(0, floats(equal(faults, 0))), `${scope}: ${message}`);
}

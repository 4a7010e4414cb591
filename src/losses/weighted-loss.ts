import { cast, divNoNan, identity, mul, notEqual, reduceMean, reduceSum, type TensorLike } from '../graph/ops/index.js';
import { nameScope } from '../graph/scopes.js';
import type { Tensor } from '../graph/tensor.js';
import { addLoss } from './collection.js';
import { checkSameShape, floats, type WeightOptions, weightsFor } from './weights.js';

/** A loss's weights, scope and collection. */
export interface LossOptions extends WeightOptions {
  readonly scope?: string;
  /** The collection that the loss joins: by default the one that `getTotalLoss` sums; null for none. */
  readonly lossCollection?: string | null;
}

/** Builds a loss under its scope, and adds it to its collection. */
export function namedLoss(name: string, options: Omit<LossOptions, 'weights'>, build: () => Tensor): Tensor {
  const loss = nameScope(options.scope ?? name, () => identity(build(), { name: 'value' }));
  addLoss(loss, options.lossCollection);
  return loss;
}

export function weightedMean(losses: Tensor, given: TensorLike = 1): Tensor {
  if (typeof given === 'number') return given === 1 ? reduceMean(losses) : mul(reduceMean(losses), given);
  const weights = weightsFor(losses, given);
  return divNoNan(reduceSum(mul(losses, weights)), reduceSum(cast(notEqual(weights, 0), 'float32')));
}

/** The weighted sum of `losses`, divided by the number of them whose weight is not zero. */
export function computeWeightedLoss(losses: Tensor, options: LossOptions = {}): Tensor {
  return namedLoss('weighted_loss', options, () => weightedMean(floats(losses), options.weights));
}

/** Predictions and labels as floats of one shape. */
export function floatPair(predictions: Tensor, given: TensorLike): [predictions: Tensor, labels: Tensor] {
  const labels = floats(given);
  checkSameShape(predictions, labels);
  return [floats(predictions), labels];
}

/** The weighted mean of what `each` makes of predictions and labels of one shape. */
export function pairedLoss(
  name: string,
  [predictions, labels]: readonly [Tensor, TensorLike],
  options: LossOptions,
  each: (predictions: Tensor, labels: Tensor) => Tensor,
): Tensor {
  return namedLoss(name, options, () => weightedMean(each(...floatPair(predictions, labels)), options.weights));
}

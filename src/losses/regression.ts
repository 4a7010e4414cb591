import * as ops from '../graph/ops/index.js';
import type { Tensor } from '../graph/tensor.js';
import { checkRange } from './ranges.js';
import { floatPair, type LossOptions, namedLoss, pairedLoss } from './weighted-loss.js';
import { sumByExample, weightsFor } from './weights.js';

/** The mean absolute difference. */
export function absoluteDifference(predictions: Tensor, labels: ops.TensorLike, options: LossOptions = {}): Tensor {
  return pairedLoss('absolute_difference', [predictions, labels], options, (p, y) => ops.abs(ops.sub(p, y)));
}

/** The mean squared difference. */
export function meanSquaredError(predictions: Tensor, labels: ops.TensorLike, options: LossOptions = {}): Tensor {
  return pairedLoss('mean_squared_error', [predictions, labels], options, (p, y) => ops.square(ops.sub(p, y)));
}

/** Half the squared difference up to `delta` (1), and linear beyond. */
export function huberLoss(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: LossOptions & { readonly delta?: number } = {},
): Tensor {
  const { delta = 1 } = options;
  checkRange('huberLoss', 'above zero', { delta });
  return pairedLoss('huber_loss', [predictions, labels], options, (p, y) => {
    const error = ops.abs(ops.sub(p, y));
    const near = ops.minimum(error, delta);
    return ops.add(ops.mul(ops.square(near), 0.5), ops.mul(ops.sub(error, near), delta));
  });
}

/** One minus the dot product along `axis`, of predictions and labels that already have unit length. */
export function cosineDistance(
  predictions: Tensor,
  labels: ops.TensorLike,
  axis: number,
  options: LossOptions = {},
): Tensor {
  return pairedLoss('cosine_distance_loss', [predictions, labels], options, (p, y) =>
    ops.sub(1, ops.reduceSum(ops.mul(p, y), { axis })),
  );
}

/** The error in the differences between an example's elements, so a shift costs nothing. Summed over the batch. */
export function meanPairwiseSquaredError(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: LossOptions = {},
): Tensor {
  return namedLoss('mean_pairwise_squared_error', options, () => {
    const errors = ops.sub(...floatPair(predictions, labels));
    const count = sumByExample(ops.onesLike(errors));
    const meanOf = (x: Tensor): Tensor => ops.divNoNan(sumByExample(x), count);
    const variance = ops.sub(meanOf(ops.square(errors)), ops.square(meanOf(errors)));
    return ops.reduceSum(ops.mul(ops.mul(variance, 2), weightsFor(variance, options.weights)));
  });
}

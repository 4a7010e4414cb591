import { addToCollection, GraphKeys, graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { isStatic } from '../graph/shapes.js';
import { Tensor } from '../graph/tensor.js';
import type { Regularizer } from '../graph/variables.js';
import { identityMatrix } from './layout.js';

/** A scale of 0 turns the penalty off, and adds nothing to the graph. */
function scaled(name: string, scale: number | Tensor, penalty: (weights: Tensor) => Tensor): Regularizer {
  if (!(scale instanceof Tensor) && !(Number.isFinite(scale) && scale >= 0)) {
    throw graphError(`${name} needs a scale of 0 or more, not ${scale}.`);
  }
  return (weights) => (scale === 0 ? null : ops.mul(penalty(weights), scale));
}

/** `scale` times the sum of the absolute values. */
export function l1Regularizer(scale: number | Tensor): Regularizer {
  return scaled('l1Regularizer', scale, (weights) => ops.reduceSum(ops.abs(weights)));
}

/** `scale` times half the sum of the squares. */
export function l2Regularizer(scale: number | Tensor): Regularizer {
  return scaled('l2Regularizer', scale, ops.l2Loss);
}

/** The sum of `l1Regularizer` and `l2Regularizer`. */
export function l1L2Regularizer(scaleL1: number | Tensor = 1, scaleL2: number | Tensor = 1): Regularizer {
  return sumRegularizer([l1Regularizer(scaleL1), l2Regularizer(scaleL2)]);
}

/** `scale` times half the squared distance of WᵀW from the identity, where W has a column for each last index. */
export function orthogonalRegularizer(scale: number | Tensor): Regularizer {
  return scaled('orthogonalRegularizer', scale, (weights) => {
    if (weights.rank < 2 || !isStatic(weights.shape)) {
      throw graphError(`orthogonalRegularizer needs a kernel or a matrix of known shape, not ${weights}.`);
    }
    const columns = weights.shape[weights.rank - 1];
    const matrix = ops.reshape(weights, [-1, columns]);
    return ops.l2Loss(ops.sub(ops.matMul(matrix, matrix, { transposeA: true }), identityMatrix(columns)));
  });
}

/** Adds up the penalties of several regularizers. */
export function sumRegularizer(regularizers: readonly (Regularizer | null)[]): Regularizer {
  return (weights) => {
    const penalties = regularizers.flatMap((regularizer) => regularizer?.(weights) ?? []);
    return penalties.length > 0 ? ops.addN(penalties) : null;
  };
}

/** Adds the summed penalty of these tensors to the regularization losses, and returns it. */
export function applyRegularization(regularizer: Regularizer, weightsList: readonly Tensor[]): Tensor {
  if (!weightsList?.length) throw graphError('applyRegularization was given no weights to regularize.');
  const penalties = weightsList.map((weights) => regularizer(weights) ?? ops.constant(0));
  const notScalar = penalties.find(({ rank }) => rank > 0);
  if (notScalar) throw graphError(`a regularizer must give a scalar, not ${notScalar}.`);
  const total = ops.addN(penalties);
  addToCollection(GraphKeys.regularizationLosses, total);
  return total;
}

import { defineOp, knownValues, noGradient } from '../define-op.js';
import { check, mergeShapes, normalizeAxis } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { mul } from './arithmetic.js';
import { oneHot } from './indexing.js';
import { indexOfLargest, isInTopK, largestK } from './kernels/ranking.js';
import { lengthOf } from './lengths.js';
import { reduceSum } from './reductions.js';
import { expandDims } from './reshaping.js';
import { checkIndices, checkPositive, checkRank, replaced } from './shape-rules.js';
import { asTensor, constant, ints, type TensorLike } from './sources.js';

const argMaxOp = defineOp<{ output_type: 'int32' | 'int64' }>('ArgMax', {
  shape: ([x, axis]) => replaced(x.shape, normalizeAxis(knownValues(axis)[0] as number, x.rank)),
  dtype: (_, { output_type }) => output_type,
  gradient: noGradient,
  tfjs: ([x, axis], { tf }) => indexOfLargest(tf, x, normalizeAxis(axis.dataSync()[0], x.rank)),
});

/** The index of the first largest element along an axis. As in TensorFlow, the defaults are axis 0 and int64. */
export function argMax(x: TensorLike, options: { axis?: number; dtype?: 'int32' | 'int64' } = {}): Tensor {
  return argMaxOp([asTensor(x), ints(options.axis ?? 0)], { output_type: options.dtype ?? 'int64' });
}

const topKOp = defineOp('TopKV2', {
  shape: ([x, count]) => {
    const k = knownValues(count)[0] as number;
    checkPositive([k], 'k');
    check(x.rank > 0 && (x.shape[x.rank - 1] ?? k) >= k, `the last axis must hold at least ${k} elements`);
    const shape = replaced(x.shape, x.rank - 1, k);
    return { outputs: [x.dtype, 'int32' as const].map((dtype) => ({ dtype, shape })) };
  },
  gradient: ({ inputs: [x], outputs: [, indices], upstream }) => [
    reduceSum(mul(oneHot(indices, lengthOf(x, -1), { dtype: x.dtype }), expandDims(upstream, -1)), { axis: -2 }),
  ],
  tfjs: ([x, k], { tf }) => largestK(tf, x, k.dataSync()[0]),
});

/** The k largest elements along the last axis, largest first, and their int32 indices. Ties keep their order. */
export function topK(x: TensorLike, k: number): { values: Tensor; indices: Tensor } {
  const [values, indices] = topKOp.operation([asTensor(x), ints(k)]).outputs;
  return { values, indices };
}

const inTopKOp = defineOp('InTopKV2', {
  types: { T: 1 },
  shape: ([predictions, targets]) => {
    checkRank(predictions, 2, 'the predictions');
    check(predictions.dtype === 'float32', 'the predictions must be float32');
    checkIndices(targets, 'the targets');
    return mergeShapes([predictions.shape[0]], targets.shape);
  },
  dtype: () => 'bool',
  gradient: noGradient,
  tfjs: ([predictions, targets, k], { tf }) => isInTopK(tf, predictions, targets, k.dataSync()[0]),
});

/**
 * Whether fewer than k predictions of each row are above its target's, so that all of a tie count as in. It is false
 * for a target out of range, and for a row that is not all finite.
 */
export function inTopK(predictions: TensorLike, targets: TensorLike, k: number): Tensor {
  const classes = asTensor(targets, 'int32');
  return inTopKOp([asTensor(predictions), classes, constant(k, { dtype: classes.dtype })]);
}

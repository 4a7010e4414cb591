import { defineOp, explained, knownValues } from '../define-op.js';
import { allAxes, check, isStatic, normalizeAxis } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { div, mul, squaredDifference, sub } from './arithmetic.js';
import { broadcastTo } from './broadcasting.js';
import { equal, where } from './comparisons.js';
import { cumulativeSum, type Fold, reduce } from './kernels/reduce.js';
import { type Length, lengthOf, times } from './lengths.js';
import { reshape, squeeze } from './reshaping.js';
import { asTensor, cast, ints, shapeOf, type TensorLike } from './sources.js';

/** The axes to reduce, and whether they stay with a length of 1. */
export interface ReduceOptions {
  /** All axes by default. */
  readonly axis?: number | readonly number[];
  /** Keeps each reduced axis, with length 1. */
  readonly keepDims?: boolean;
}

type Reduction = (x: TensorLike, options?: ReduceOptions) => Tensor;

/** What a reduction's gradient is made from. `upstream` and `output` have the rank of `x`. */
interface Reduced {
  readonly x: Tensor;
  readonly axis: readonly number[];
  readonly upstream: Tensor;
  readonly output: Tensor;
}

function axesOf(what: string, x: Tensor, axis: ReduceOptions['axis']): number[] {
  if (axis === undefined) return allAxes(x.rank);
  const axes = explained(what, [x], () => [axis].flat().map((one) => normalizeAxis(one, x.rank)));
  return [...new Set(axes)].sort((a, b) => a - b);
}

function defineReduction(type: string, fold: Fold, derivative?: (reduced: Reduced) => Tensor) {
  return defineOp<{ keep_dims: boolean }>(type, {
    types: derivative ? { T: 0 } : {},
    shape: ([x, axes], { keep_dims }) => {
      check((x.dtype === 'bool') === !derivative, derivative ? 'it takes numbers, so cast the input' : 'it takes bool');
      if (axes.shape[0] === null) return x.shape.map((dim) => (dim === 1 ? 1 : null));
      const reduced = knownValues(axes);
      return x.shape.flatMap((dim, axis) => (reduced.includes(axis) ? (keep_dims ? [1] : []) : [dim]));
    },
    gradient: ({ inputs: [x, axes], attrs, output, upstream }) => {
      const axis = knownValues(axes) as number[];
      // Broadcasting puts leading axes back by itself.
      const isAligned = attrs.keep_dims || axis.every((one, i) => one === i);
      const lengths = isAligned ? [] : x.shape.map((_, i) => (axis.includes(i) ? 1 : lengthOf(x, i)));
      const kept = (reduced: Tensor): Tensor => (isAligned ? reduced : reshape(reduced, lengths));
      return [derivative?.({ x, axis, upstream: kept(upstream), output: kept(output) }) ?? null];
    },
    tfjs: ([x, axes], { tf, attrs }) => reduce(tf, x, [...axes.dataSync()], attrs.keep_dims, fold),
  });
}

function reduction(op: ReturnType<typeof defineReduction>): Reduction {
  return (given, { axis, keepDims = false } = {}) => {
    const x = asTensor(given);
    const axes = axesOf('A reduction', x, axis);
    return axes.length === 0 ? x : op([x, ints(axes)], { keep_dims: keepDims });
  };
}

const sumOp = defineReduction('Sum', 'sum', ({ x, upstream }) => broadcastTo(upstream, shapeOf(x)));

/** The sum over axes that are known only at run time. They are kept, with length 1. */
export function sumOverAxes(x: Tensor, axes: Tensor): Tensor {
  return sumOp([x, axes], { keep_dims: true });
}

/** Shares the gradient evenly among the elements that tie. */
function toExtremes({ x, axis, upstream, output }: Reduced): Tensor {
  const chosen = cast(equal(x, output), x.dtype);
  return mul(chosen, div(upstream, reduceSum(chosen, { axis, keepDims: true })));
}

/** The sum along axes. */
export const reduceSum: Reduction = reduction(sumOp);

/** The mean along axes. */
export const reduceMean: Reduction = reduction(
  defineReduction('Mean', 'mean', ({ x, axis, upstream }) => {
    const count: Length = axis.map((one) => lengthOf(x, one)).reduce(times);
    const share = div(upstream, typeof count === 'number' ? count : cast(count, x.dtype));
    return broadcastTo(share, isStatic(x.shape) ? x.shape : shapeOf(x));
  }),
);

/** The largest element along axes. */
export const reduceMax: Reduction = reduction(defineReduction('Max', 'max', toExtremes));

/** The smallest element along axes. */
export const reduceMin: Reduction = reduction(defineReduction('Min', 'min', toExtremes));

/** The product along axes. */
export const reduceProd: Reduction = reduction(
  defineReduction('Prod', 'product', ({ x, axis, upstream }) => {
    // The product of the other elements, without dividing by zero.
    const isZero = cast(equal(x, 0), x.dtype);
    const safe = where(equal(x, 0), 1, x);
    const otherZeros = sub(reduceSum(isZero, { axis, keepDims: true }), isZero);
    return mul(upstream, where(equal(otherZeros, 0), div(reduceProd(safe, { axis, keepDims: true }), safe), 0));
  }),
);

/** Whether all elements along axes are true. */
export const reduceAll: Reduction = reduction(defineReduction('All', 'all'));

/** Whether any element along axes is true. */
export const reduceAny: Reduction = reduction(defineReduction('Any', 'any'));

/** The mean and the variance (divided by n, not n - 1) along axes. */
export function moments(x: Tensor, options: ReduceOptions = {}): { mean: Tensor; variance: Tensor } {
  const axis = axesOf('moments', x, options.axis);
  const mean = reduceMean(x, { axis, keepDims: true });
  // TensorFlow stops the gradient at this mean. That changes no first derivative, but makes the second wrong.
  const variance = reduceMean(squaredDifference(x, mean), { axis, keepDims: options.keepDims });
  return { mean: options.keepDims ? mean : squeeze(mean, { axis }), variance };
}

const cumsumOp = defineOp<{ exclusive: boolean; reverse: boolean }>('Cumsum', {
  shape: ([x, axis]) => {
    normalizeAxis(knownValues(axis)[0] as number, x.rank);
    return x.shape;
  },
  gradient: ({ inputs: [, axis], attrs, upstream }): Tensor[] => [
    cumsumOp([upstream, axis], { ...attrs, reverse: !attrs.reverse }),
  ],
  tfjs: ([x, axis], { tf, attrs }) => cumulativeSum(tf, x, normalizeAxis(axis.dataSync()[0], x.rank), attrs),
});

/** Running totals along an axis, the first by default. */
export function cumsum(x: TensorLike, options: { axis?: number; exclusive?: boolean; reverse?: boolean } = {}): Tensor {
  const { axis = 0, exclusive = false, reverse = false } = options;
  return cumsumOp([asTensor(x), ints(axis)], { exclusive, reverse });
}

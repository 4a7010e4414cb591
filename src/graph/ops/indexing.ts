import { defineOp, knownValues, noGradient } from '../define-op.js';
import { allAxes, check, mergeShapes, normalizeAxis } from '../shapes.js';
import { Tensor } from '../tensor.js';
import type { DType } from '../values.js';
import { maximum, mul } from './arithmetic.js';
import { greaterEqual } from './comparisons.js';
import { fromElements } from './kernels/elements.js';
import { gathered, oneHotRows, segmentSums } from './kernels/indexing.js';
import { fromDims, type Length, lengthOf, lengthsOf } from './lengths.js';
import { moveAxis, reshape, transpose } from './reshaping.js';
import { checkIndices, replaced } from './shape-rules.js';
import { asTensor, cast, constant, ints, type TensorLike } from './sources.js';

const gatherOp = defineOp('GatherV2', {
  types: { Tparams: 0, Tindices: 1, Taxis: 2 },
  shape: ([x, indices, axis]) => {
    checkIndices(indices, 'the indices');
    return replaced(x.shape, normalizeAxis(knownValues(axis)[0] as number, x.rank), ...indices.shape);
  },
  gradient: ({ inputs: [x, indices, given], upstream }) => {
    const axis = normalizeAxis(knownValues(given)[0] as number, x.rank);
    const all = allAxes(upstream.rank);
    const picked = all.splice(axis, indices.rank);
    const sums = unsortedSegmentSum(transpose(upstream, [...picked, ...all]), indices, lengthOf(x, axis));
    return [moveAxis(sums, 0, axis)];
  },
  tfjs: ([x, indices, axis], { tf }) => gathered(tf, x, indices, normalizeAxis(axis.dataSync()[0], x.rank)),
});

/** The slices of `x` at these indices of an axis, the first by default. */
export function gather(x: TensorLike, indices: TensorLike, options: { axis?: number } = {}): Tensor {
  return gatherOp([asTensor(x), asTensor(indices, 'int32'), ints(options.axis ?? 0)]);
}

const segmentSumOp = defineOp('UnsortedSegmentSum', {
  types: { T: 0, Tindices: 1 },
  shape: ([data, ids, count]) => {
    checkIndices(ids, 'the segment ids');
    mergeShapes(data.shape.slice(0, ids.rank), ids.shape);
    return [knownValues(count)[0], ...data.shape.slice(ids.rank)];
  },
  gradient: ({ inputs: [data, ids], upstream }) => {
    const ones = Array<Length>(data.rank - ids.rank).fill(1);
    const isKept = reshape(cast(greaterEqual(ids, 0), data.dtype), [...lengthsOf(ids), ...ones]);
    return [mul(gather(upstream, maximum(ids, 0)), isKept)];
  },
  tfjs: ([data, ids, count], { tf }) => segmentSums(tf, data, ids, count.dataSync()[0]),
});

/** Adds up the slices of `data` that share an id. Those with a negative id are dropped. */
export function unsortedSegmentSum(data: TensorLike, segmentIds: TensorLike, numSegments: Length): Tensor {
  return segmentSumOp([asTensor(data), asTensor(segmentIds, 'int32'), ints(numSegments)]);
}

const oneHotOp = defineOp('OneHot', {
  types: { TI: 0, T: 2 },
  shape: ([indices, depth]) => {
    if (indices.dtype !== 'uint8') checkIndices(indices, 'the indices');
    const [length] = knownValues(depth);
    check((length ?? 1) > 0, `the depth must be above 0, not ${length}`);
    return [...indices.shape, length];
  },
  dtype: (inputs) => inputs[2].dtype,
  gradient: noGradient,
  tfjs: ([indices, depth, on, off], { tf }) => oneHotRows(tf, indices, depth.dataSync()[0], on, off),
});

/** Adds a last axis that is on at each index and off elsewhere. An index out of range is off everywhere. */
export function oneHot(
  indices: TensorLike,
  depth: Length,
  options: { onValue?: number; offValue?: number; dtype?: DType } = {},
): Tensor {
  const { onValue = 1, offValue = 0, dtype = 'float32' } = options;
  const values = [onValue, offValue].map((value) => constant(value, { dtype }));
  return oneHotOp([asTensor(indices, 'int32'), ints(depth), ...values]);
}

function countOf(start: number, limit: number, delta: number): number {
  return Math.ceil(Math.fround(Math.fround(limit - start) / delta));
}

const rangeOp = defineOp('Range', {
  types: { Tidx: 0 },
  shape: (inputs) => {
    const count = fromDims(inputs.flatMap(knownValues), countOf);
    check(count === null || (count >= 0 && count < Infinity), 'the steps must lead from the start to the limit');
    return [count];
  },
  gradient: noGradient,
  tfjs: (inputs, { tf }) => {
    const [start, limit, delta] = inputs.map((input) => input.dataSync()[0]);
    return fromElements(tf, [countOf(start, limit, delta)], inputs[0].dtype, (out) => {
      for (let i = 0; i < out.length; i++) out[i] = start + i * delta;
    });
  },
});

/** The numbers from `start` up to `limit`, or from 0 up to `start`. They are int32 if all arguments are whole. */
export function range(start: Length, limit?: Length, options: { delta?: number; dtype?: DType } = {}): Tensor {
  const bounds = [...(limit === undefined ? [0, start] : [start, limit]), options.delta ?? 1];
  const isWhole = bounds.every((x) => (x instanceof Tensor ? x.dtype.includes('int') : Number.isInteger(x)));
  const dtype = options.dtype ?? (isWhole ? 'int32' : 'float32');
  return rangeOp(bounds.map((bound) => cast(asTensor(bound, dtype), dtype)));
}

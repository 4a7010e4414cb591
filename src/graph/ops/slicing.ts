import { defineOp, explained, knownValues } from '../define-op.js';
import { allAxes, check, normalizeAxis } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { reversed, tiled } from './kernels/layout.js';
import { elementsOf, fromDims, type Length, lengthOf, lengthsOf, minus, vectorOf } from './lengths.js';
import { pad } from './padding.js';
import { reduceSum } from './reductions.js';
import { reshape } from './reshaping.js';
import { ints } from './sources.js';

const sliceOp = defineOp('Slice', {
  types: { T: 0, Index: 1 },
  shape: ([x, from, lengths]) => {
    const [begin, size] = [from, lengths].map(knownValues);
    check(begin.length === x.rank && size.length === x.rank, `begin and size need ${x.rank} numbers each`);
    return x.shape.map((dim, i) => {
      const [first, count] = [begin[i] ?? 0, size[i] ?? 0];
      const fits = first >= 0 && count >= -1 && first + Math.max(count, 0) <= (dim ?? Infinity);
      check(fits, `a slice from [${begin}] of size [${size}] does not fit`);
      return count === -1 ? fromDims([dim, begin[i]], (length, start) => length - start) : size[i];
    });
  },
  gradient: ({ inputs: [x, from, lengths], output, upstream }) => {
    const size = knownValues(lengths);
    const paddings = elementsOf(from).map((before, i): [Length, Length] => [
      before,
      size[i] === -1 ? 0 : minus(minus(lengthOf(x, i), before), lengthOf(output, i)),
    ]);
    return [pad(upstream, paddings)];
  },
  tfjs: ([x, begin, size], { tf }) => tf.slice(x, [...begin.dataSync()], [...size.dataSync()]),
});

/** A block of `x`. A size of -1 or null reaches the end of its axis. */
export function slice(x: Tensor, begin: readonly Length[], size: readonly (Length | null)[]): Tensor {
  const lengths = size.map((length) => length ?? -1);
  const isWhole = (dim: number | null, i: number) => begin[i] === 0 && (lengths[i] === -1 || lengths[i] === dim);
  if (begin.length === x.rank && size.length === x.rank && x.shape.every(isWhole)) return x;
  return sliceOp([x, vectorOf(begin), vectorOf(lengths)]);
}

const reverseOp = defineOp('ReverseV2', {
  shape: ([x]) => x.shape,
  gradient: ({ inputs: [, axes], upstream }): Tensor[] => [reverseOp([upstream, axes])],
  tfjs: ([x, axes], { tf }) => reversed(tf, x, [...axes.dataSync()]),
});

/** Reverses the order of the elements along axes. */
export function reverse(x: Tensor, axis: number | readonly number[]): Tensor {
  const axes = explained('Reverse', [x], () => [axis].flat().map((one) => normalizeAxis(one, x.rank)));
  return axes.length === 0 ? x : reverseOp([x, ints([...new Set(axes)])]);
}

const tileOp = defineOp('Tile', {
  shape: ([x, counts]) => {
    const multiples = knownValues(counts);
    check(multiples.length === x.rank && multiples.every((n) => (n ?? 0) >= 0), `it needs ${x.rank} counts`);
    return x.shape.map((dim, i) => fromDims([dim, multiples[i]], (length, count) => length * count));
  },
  gradient: ({ inputs: [x, counts], upstream }) => {
    const lengths = lengthsOf(x);
    const copies = elementsOf(counts).flatMap((count, i) => [count, lengths[i]]);
    return [reduceSum(reshape(upstream, copies), { axis: allAxes(x.rank).map((axis) => 2 * axis) })];
  },
  tfjs: ([x, multiples], { tf }) => tiled(tf, x, [...multiples.dataSync()]),
});

/** Repeats the whole of `x` a number of times along each axis. */
export function tile(x: Tensor, multiples: readonly Length[]): Tensor {
  return multiples.length === x.rank && multiples.every((n) => n === 1) ? x : tileOp([x, vectorOf(multiples)]);
}

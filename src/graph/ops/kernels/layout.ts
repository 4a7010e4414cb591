import { allAxes, padRank } from '../../shapes.js';
import { sizeOf } from '../../values.js';
import { replaced } from '../shape-rules.js';
import { elementsIn, fromElements, type Tf, type Value } from './elements.js';

type Pairs = readonly (readonly number[])[];

/** In a list of places along an axis, one that lies outside it. */
export const NOWHERE = -1;

/** Runs shorter than this are copied faster by a loop than by making a view. */
const LONG_RUN = 48;

/** The number of elements before, along and after an axis. */
export function around(shape: readonly number[], axis: number): [number, number, number] {
  return [sizeOf(shape.slice(0, axis)), shape[axis], sizeOf(shape.slice(axis + 1))];
}

export function places(count: number, placeOf: (i: number) => number): Int32Array {
  return new Int32Array(count).map((_, i) => placeOf(i));
}

/** Slice i of the result is slice `from[i]` of `x`, or `filler` for NOWHERE. */
export function takeAlong(tf: Tf, x: Value, axis: number, from: Int32Array, filler = 0): Value {
  const [outer, length, inner] = around(x.shape, axis);
  if (from.length === length && from.every((place, i) => place === i)) return x;
  return fromElements(tf, replaced(x.shape, axis, from.length), x.dtype, (out) => {
    const values = elementsIn(tf, x);
    if (filler !== 0) out.fill(filler);
    for (let block = 0, to = 0; block < outer; block++) {
      for (let i = 0; i < from.length; i++, to += inner) {
        if (from[i] === NOWHERE) continue;
        const start = (block * length + from[i]) * inner;
        if (inner >= LONG_RUN) out.set(values.subarray(start, start + inner), to);
        else for (let k = 0; k < inner; k++) out[to + k] = values[start + k];
      }
    }
  });
}

/** The transpose of `takeAlong`: adds slice i of `x` to slice `to[i]` of a result of this length. */
export function addAlong(tf: Tf, x: Value, axis: number, to: Int32Array, length: number): Value {
  const [outer, count, inner] = around(x.shape, axis);
  return fromElements(tf, replaced(x.shape, axis, length), x.dtype, (out) => {
    const values = elementsIn(tf, x);
    for (let block = 0, from = 0; block < outer; block++) {
      for (let i = 0; i < count; i++, from += inner) {
        if (to[i] < 0) continue;
        const start = (block * length + to[i]) * inner;
        for (let k = 0; k < inner; k++) out[start + k] += values[from + k];
      }
    }
  });
}

/** Rearranges each axis in turn, the last first so that the later copies are of long runs. */
function takeEach(tf: Tf, x: Value, placesOf: (length: number, axis: number) => Int32Array, filler = 0): Value {
  return allAxes(x.rank).reduceRight((y, axis) => takeAlong(tf, y, axis, placesOf(x.shape[axis], axis), filler), x);
}

export function tiled(tf: Tf, x: Value, multiples: readonly number[]): Value {
  return takeEach(tf, x, (length, axis) => places(length * multiples[axis], (i) => i % length));
}

export function broadcast(tf: Tf, x: Value, shape: number[]): Value {
  const own = padRank(x.shape, shape.length) as number[];
  if (own.some((length, axis) => length !== 1 && length !== shape[axis])) {
    throw new Error(`[${x.shape}] does not broadcast to [${shape}]`);
  }
  const multiples = own.map((length, axis) => (length === 1 ? shape[axis] : 1));
  return tiled(tf, tf.reshape(x, own), multiples);
}

export function reversed(tf: Tf, x: Value, axes: readonly number[]): Value {
  return takeEach(tf, x, (length, axis) => places(length, (i) => (axes.includes(axis) ? length - 1 - i : i)));
}

export function pairsIn(matrix: Value): number[][] {
  return matrix.arraySync() as number[][];
}

/** A negative amount crops. */
export function padded(tf: Tf, x: Value, paddings: Pairs, filler = 0): Value {
  const placesOf = (length: number, axis: number): Int32Array => {
    const [before, after] = paddings[axis];
    return places(before + length + after, (i) => (i >= before && i < before + length ? i - before : NOWHERE));
  };
  return takeEach(tf, x, placesOf, filler);
}

function mirrored(length: number, [before, after]: readonly number[], skipsEdge: boolean): Int32Array {
  const edge = skipsEdge ? 0 : 1;
  return places(before + length + after, (i) => {
    const place = i - before;
    return place < 0 ? -place - edge : place < length ? place : 2 * (length - 1) - place + edge;
  });
}

export function mirrorPadded(tf: Tf, x: Value, paddings: Pairs, skipsEdge: boolean): Value {
  return takeEach(tf, x, (length, axis) => mirrored(length, paddings[axis], skipsEdge));
}

/** Folds the mirrored margins back onto the elements that they copied. */
export function mirrorUnpadded(tf: Tf, x: Value, paddings: Pairs, skipsEdge: boolean): Value {
  return paddings.reduce((y: Value, pair, axis) => {
    const length = x.shape[axis] - pair[0] - pair[1];
    return length === x.shape[axis] ? y : addAlong(tf, y, axis, mirrored(length, pair, skipsEdge), length);
  }, x);
}

import { sizeOf } from '../../values.js';
import { elementsIn, fromElements, type Tf, type Value } from './elements.js';
import { around } from './layout.js';

export type Fold = 'sum' | 'mean' | 'product' | 'max' | 'min' | 'all' | 'any';

const OTHER_FOLDS = {
  product: { start: 1, step: (a: number, b: number) => a * b },
  max: { start: -Infinity, step: Math.max },
  min: { start: Infinity, step: Math.min },
  all: { start: 1, step: Math.min },
  any: { start: 0, step: Math.max },
};

/** Folds the middle of `[outer, length, inner]` where it lies. TensorFlow.js would transpose it to the end first. */
function foldMiddle(tf: Tf, x: Value, [outer, length, inner]: number[], fold: Fold): Value {
  const other = fold === 'sum' || fold === 'mean' ? undefined : OTHER_FOLDS[fold];
  const divisor = fold === 'mean' ? length : 1;
  const totals = new Float64Array(inner);
  return fromElements(tf, [outer, inner], x.dtype, (out) => {
    const values = elementsIn(tf, x);
    for (let block = 0, from = 0; block < outer; block++) {
      totals.fill(other?.start ?? 0);
      for (let i = 0; i < length; i++, from += inner) {
        if (other) for (let k = 0; k < inner; k++) totals[k] = other.step(totals[k], values[from + k]);
        else for (let k = 0; k < inner; k++) totals[k] += values[from + k];
      }
      for (let k = 0; k < inner; k++) out[block * inner + k] = totals[k] / divisor;
    }
  });
}

export function reduce(tf: Tf, x: Value, axes: readonly number[], keepDims: boolean, fold: Fold): Value {
  const shape = [...x.shape];
  let result = x;
  for (let end = shape.length; end > 0; end--) {
    // Neighbouring axes are folded as one.
    let start = end;
    while (axes.includes(start - 1)) start--;
    if (start === end) continue;
    const parts = [shape.slice(0, start), shape.slice(start, end), shape.slice(end)].map(sizeOf);
    if (parts[1] !== 1) result = foldMiddle(tf, result, parts, fold);
    shape.fill(1, start, end);
  }
  return tf.reshape(result, keepDims ? shape : shape.filter((_, axis) => !axes.includes(axis)));
}

export function halfSumOfSquares(tf: Tf, x: Value): Value {
  const values = elementsIn(tf, x);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] * values[i];
  return tf.scalar(sum / 2);
}

export function cumulativeSum(tf: Tf, x: Value, axis: number, how: { exclusive: boolean; reverse: boolean }): Value {
  const [outer, length, inner] = around(x.shape, axis);
  return fromElements(tf, x.shape, x.dtype, (out) => {
    const values = elementsIn(tf, x);
    for (let line = 0; line < outer * inner; line++) {
      const first = (line - (line % inner)) * length + (line % inner);
      for (let i = 0, sum = 0; i < length; i++) {
        const at = first + (how.reverse ? length - 1 - i : i) * inner;
        out[at] = how.exclusive ? sum : sum + values[at];
        sum += values[at];
      }
    }
  });
}

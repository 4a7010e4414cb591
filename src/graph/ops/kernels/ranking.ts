import { allAxes } from '../../shapes.js';
import { replaced } from '../shape-rules.js';
import { elementsIn, fromElements, type Tf, type Value } from './elements.js';
import { around } from './layout.js';

export function indexOfLargest(tf: Tf, x: Value, axis: number): Value {
  const [, length, inner] = around(x.shape, axis);
  return fromElements(tf, replaced(x.shape, axis), 'int32', (out) => {
    const values = elementsIn(tf, x);
    for (let line = 0; line < out.length; line++) {
      const first = (line - (line % inner)) * length + (line % inner);
      for (let i = 1; i < length; i++) {
        if (values[first + i * inner] > values[first + out[line] * inner]) out[line] = i;
      }
    }
  });
}

/** The values and their indices. */
export function largestK(tf: Tf, x: Value, k: number): Value[] {
  const length = x.shape[x.rank - 1];
  if (length < k) throw new Error(`the last axis must hold at least ${k} elements`);
  const shape = replaced(x.shape, x.rank - 1, k);
  const indices = fromElements(tf, shape, 'int32', (out) => {
    const all = elementsIn(tf, x);
    for (let row = 0; row * k < out.length; row++) {
      const order = allAxes(length).sort((a, b) => all[row * length + b] - all[row * length + a]);
      out.set(order.slice(0, k), row * k);
    }
  });
  const values = fromElements(tf, shape, x.dtype, (out) => {
    const all = elementsIn(tf, x);
    for (const [i, index] of elementsIn(tf, indices).entries()) out[i] = all[Math.floor(i / k) * length + index];
  });
  return [values, indices];
}

export function isInTopK(tf: Tf, predictions: Value, targets: Value, k: number): Value {
  const classes = predictions.shape[1] as number;
  return fromElements(tf, targets.shape, 'bool', (out) => {
    const all = elementsIn(tf, predictions) as Float32Array;
    for (const [i, target] of elementsIn(tf, targets).entries()) {
      const row = all.subarray(i * classes, (i + 1) * classes);
      if (target < 0 || target >= classes || !row.every(Number.isFinite)) continue;
      out[i] = Number(row.filter((prediction) => prediction > row[target]).length < k);
    }
  });
}

import { replaced } from '../shape-rules.js';
import { elementsIn, fromElements, type Tf, type Value } from './elements.js';
import { addAlong, takeAlong } from './layout.js';

/** TensorFlow refuses an index out of range, where TensorFlow.js would read other memory. */
export function checkedIndices(indices: Value, least: number, count: number, what: string): Int32Array {
  const values = indices.dataSync() as Int32Array;
  const stray = values.find((index) => index < least || index >= count);
  if (stray !== undefined) throw new Error(`the ${what} ${stray} is not in [0, ${count})`);
  return values;
}

export function gathered(tf: Tf, x: Value, indices: Value, axis: number): Value {
  const taken = takeAlong(tf, x, axis, checkedIndices(indices, 0, x.shape[axis], 'index'));
  return tf.reshape(taken, replaced(x.shape, axis, ...indices.shape));
}

export function segmentSums(tf: Tf, data: Value, ids: Value, count: number): Value {
  const slices = tf.reshape(data, [ids.size, ...data.shape.slice(ids.rank)]);
  return addAlong(tf, slices, 0, checkedIndices(ids, -Infinity, count, 'segment id'), count);
}

export function oneHotRows(tf: Tf, indices: Value, depth: number, on: Value, off: Value): Value {
  return fromElements(tf, [...indices.shape, depth], on.dtype, (out) => {
    const [hot] = elementsIn(tf, on);
    out.fill(elementsIn(tf, off)[0]);
    for (const [row, index] of elementsIn(tf, indices).entries()) {
      if (index >= 0 && index < depth) out[row * depth + index] = hot;
    }
  });
}

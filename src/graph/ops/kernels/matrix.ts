import { allAxes, broadcastShapes } from '../../shapes.js';
import { isWasm, type Tf, type Value } from './elements.js';
import { broadcast } from './layout.js';

function flipped(tf: Tf, x: Value): Value {
  return tf.transpose(x, [...allAxes(x.rank - 2), x.rank - 1, x.rank - 2]);
}

const LONG_SUM = 2048;

/** XNNPACK adds a row's terms one by one, so a wide fully connected layer would round much more than TensorFlow. */
function inQuarters(tf: Tf, left: Value, right: Value): Value {
  const sizes = [0, 1, 2, 3].map((i) => Math.floor((right.shape[0] + i) / 4));
  const rights = tf.split(right, sizes, 0);
  return tf.addN(tf.split(left, sizes, 1).map((part, i) => tf.matMul(part, rights[i])));
}

/** On WebAssembly only a single product with no transpose flag reaches XNNPACK, which is some 40 times faster. */
export function product(tf: Tf, a: Value, b: Value, flipA: boolean, flipB: boolean): Value {
  if (a.rank === 2 && b.rank === 2 && !isWasm(tf)) return tf.matMul(a, b, flipA, flipB);
  const [left, right] = [flipA ? flipped(tf, a) : a, flipB ? flipped(tf, b) : b];
  const batch = broadcastShapes(a.shape.slice(0, -2), b.shape.slice(0, -2)) as number[];
  const shape = [...batch, left.shape[left.rank - 2], right.shape[right.rank - 1]];
  if (left.size === 0 || right.size === 0) return tf.zeros(shape);
  if (a.rank === 2 && b.rank === 2 && !flipA && right.shape[0] > LONG_SUM) return inQuarters(tf, left, right);
  if (right.rank === 2) return tf.reshape(tf.matMul(tf.reshape(left, [-1, right.shape[0]]), right), shape);
  const [lefts, rights] = [left, right].map((x) => {
    const matrix = x.shape.slice(-2);
    return tf.unstack(tf.reshape(broadcast(tf, x, [...batch, ...matrix]), [-1, ...matrix]));
  });
  return tf.reshape(tf.concat(lefts.map((matrix, i) => tf.matMul(matrix, rights[i]))), shape);
}

import { elementsIn, fromElements, type Tf, type Value } from './elements.js';
import { checkedIndices, oneHotRows } from './indexing.js';
import { takeAlong } from './layout.js';
import { reduce } from './reduce.js';

export function logSoftmaxRows(tf: Tf, logits: Value): Value {
  const classes = logits.shape[logits.rank - 1];
  return fromElements(tf, logits.shape, 'float32', (out) => {
    const values = elementsIn(tf, logits);
    for (let start = 0, end = classes; start < out.length; start = end, end += classes) {
      let [largest, sum] = [-Infinity, 0];
      for (let i = start; i < end; i++) largest = Math.max(largest, values[i]);
      for (let i = start; i < end; i++) sum += Math.exp(values[i] - largest);
      const logSum = Math.log(sum);
      for (let i = start; i < end; i++) out[i] = values[i] - largest - logSum;
    }
  });
}

/** Each row's loss, and its gradient. */
export function crossEntropy(tf: Tf, logits: Value, labels: Value): Value[] {
  const logs = logSoftmaxRows(tf, logits);
  return [tf.neg(reduce(tf, tf.mul(labels, logs), [1], false, 'sum')), tf.sub(tf.exp(logs), labels)];
}

export function sparseCrossEntropy(tf: Tf, logits: Value, labels: Value): Value[] {
  const [rows, classes] = logits.shape as number[];
  if (labels.size !== rows) throw new Error(`there are ${labels.size} labels for ${rows} rows of logits`);
  const chosen = checkedIndices(labels, 0, classes, 'label').map((label, row) => row * classes + label);
  const logs = logSoftmaxRows(tf, logits);
  const hot = oneHotRows(tf, labels, classes, tf.scalar(1), tf.scalar(0));
  return [tf.neg(takeAlong(tf, tf.reshape(logs, [-1]), 0, chosen)), tf.sub(tf.exp(logs), hot)];
}

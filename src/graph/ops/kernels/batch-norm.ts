import type { Tf, Value } from './elements.js';
import { reduce } from './reduce.js';

export interface BatchNormAttrs {
  readonly epsilon: number;
  readonly is_training: boolean;
}

const PIXELS = [0, 1, 2];

/** FusedBatchNormV3's six outputs. The fourth and fifth are the mean and the variance that it normalized with. */
export function normalize(tf: Tf, [x, scale, offset, ...given]: Value[], attrs: BatchNormAttrs): Value[] {
  const mean = attrs.is_training ? reduce(tf, x, PIXELS, false, 'mean') : given[0];
  const centred = tf.sub(x, mean);
  const variance = attrs.is_training ? reduce(tf, tf.mul(centred, centred), PIXELS, false, 'mean') : given[1];
  const y = tf.add(tf.mul(centred, tf.mul(scale, tf.rsqrt(tf.add(variance, attrs.epsilon)))), offset);
  const count = x.size / scale.size;
  const unbiased = attrs.is_training ? tf.mul(variance, count / Math.max(count - 1, 1)) : variance;
  return [y, mean, unbiased, mean, variance, tf.zeros([0])];
}

/** FusedBatchNormGradV3's five outputs. */
export function normalizeBack(tf: Tf, [dy, x, scale, mean, variance]: Value[], attrs: BatchNormAttrs): Value[] {
  const count = x.size / scale.size;
  const inverse = tf.rsqrt(tf.add(variance, attrs.epsilon));
  const centred = tf.sub(x, mean);
  const ofOffset = reduce(tf, dy, PIXELS, false, 'sum');
  const ofScale = tf.mul(reduce(tf, tf.mul(dy, centred), PIXELS, false, 'sum'), inverse);
  // In training, x also moves the mean and the variance.
  const direct = attrs.is_training
    ? tf.sub(tf.sub(dy, tf.div(ofOffset, count)), tf.mul(centred, tf.div(tf.mul(ofScale, inverse), count)))
    : dy;
  return [tf.mul(direct, tf.mul(scale, inverse)), ofScale, ofOffset, tf.zeros([0]), tf.zeros([0])];
}

import { InputError } from '../../errors.js';
import { defineOp, sameAsInput } from '../define-op.js';
import type { Tensor } from '../tensor.js';

const checkNumericsOp = defineOp<{ message: string }>('CheckNumerics', {
  shape: sameAsInput,
  gradient: ({ upstream }) => [upstream],
  tfjs: ([x], { tf, attrs }) => {
    if (!(x.dataSync() as Float32Array).every(Number.isFinite)) throw new InputError('bad-value', attrs.message);
    return tf.clone(x);
  },
});

/** `x` itself. A run in which it holds NaN or an infinity fails with `message`. */
export function checkNumerics(x: Tensor, message: string): Tensor {
  return checkNumericsOp([x], { message });
}

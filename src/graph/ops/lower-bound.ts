import { defineOp, sameAsInput } from '../define-op.js';
import type { Tensor } from '../tensor.js';
import { greaterEqual, less, logicalOr, where } from './comparisons.js';
import { asTensor } from './sources.js';

const lowerBoundOp = defineOp('Maximum', {
  shape: sameAsInput,
  gradient: ({ inputs: [x, bound], upstream }) => [
    where(logicalOr(greaterEqual(x, bound), less(upstream, 0)), upstream, 0),
  ],
  tfjs: ([x, bound], { tf }) => tf.maximum(x, bound),
});

/** `maximum(x, bound)`, except that a value below the bound still gets a gradient that would raise it. */
export function lowerBound(x: Tensor, bound: number): Tensor {
  return lowerBoundOp([x, asTensor(bound, x.dtype)]);
}

import { defineOp, noGradient } from '../define-op.js';
import { broadcastShapes, check } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { broadcastOfBoth, operands, unbroadcast } from './broadcasting.js';
import { mapElements, select, zipElements } from './kernels/elements.js';
import { asTensor, type TensorLike } from './sources.js';

type Comparison = (a: TensorLike, b: TensorLike) => Tensor;

function checkBool(x: Tensor): void {
  check(x.dtype === 'bool', 'a condition must be bool');
}

function comparison(type: string, holds: (a: number, b: number) => boolean): Comparison {
  const isLogical = type.startsWith('Logical');
  const op = defineOp(type, {
    types: isLogical ? {} : { T: 0 },
    shape: (inputs) => {
      if (isLogical) checkBool(inputs[0]);
      return broadcastOfBoth(inputs);
    },
    dtype: () => 'bool',
    gradient: noGradient,
    tfjs: (inputs, { tf }) => zipElements(tf, inputs, (a, b) => Number(holds(a, b)), 'bool'),
  });
  return (a, b) => op(operands(a, b));
}

/** a == b. */
export const equal = comparison('Equal', (a, b) => a === b);
/** a != b. */
export const notEqual = comparison('NotEqual', (a, b) => a !== b);
/** a < b. */
export const less = comparison('Less', (a, b) => a < b);
/** a <= b. */
export const lessEqual = comparison('LessEqual', (a, b) => a <= b);
/** a > b. */
export const greater = comparison('Greater', (a, b) => a > b);
/** a >= b. */
export const greaterEqual = comparison('GreaterEqual', (a, b) => a >= b);
/** True where both are. */
export const logicalAnd = comparison('LogicalAnd', (a, b) => a !== 0 && b !== 0);
/** True where either is. */
export const logicalOr = comparison('LogicalOr', (a, b) => a !== 0 || b !== 0);

const logicalNotOp = defineOp('LogicalNot', {
  types: {},
  shape: ([x]) => {
    checkBool(x);
    return x.shape;
  },
  gradient: noGradient,
  tfjs: ([x], { tf }) => mapElements(tf, x, (v) => Number(v === 0)),
});

/** True where x is false. */
export function logicalNot(x: TensorLike): Tensor {
  return logicalNotOp([asTensor(x)]);
}

const selectOp = defineOp('SelectV2', {
  types: { T: 1 },
  shape: ([condition, ...choices]) => {
    checkBool(condition);
    return broadcastShapes(condition.shape, broadcastOfBoth(choices));
  },
  dtype: ([, a]) => a.dtype,
  gradient: ({ inputs: [condition, a, b], upstream }) => [
    null,
    unbroadcast(where(condition, upstream, 0), a, condition.shape, b.shape),
    unbroadcast(where(condition, 0, upstream), b, condition.shape, a.shape),
  ],
  tfjs: (inputs, { tf }) => select(tf, inputs),
});

/** a where the condition holds, else b. All three broadcast. */
export function where(condition: TensorLike, a: TensorLike, b: TensorLike): Tensor {
  return selectOp([asTensor(condition), ...operands(a, b)]);
}

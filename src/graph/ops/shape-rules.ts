import { checkSameType } from '../define-op.js';
import { check, type Shape } from '../shapes.js';
import type { Tensor } from '../tensor.js';

// Rules that several families of ops share. Ops import each other in circles, so this file imports none of them.

export function checkFloats(inputs: readonly Tensor[]): void {
  check(inputs[0].dtype.startsWith('float'), 'it takes floats, so cast the input to float32');
  checkSameType(inputs);
}

/** The first input's shape, for an op of floats alone. */
export function sameFloats(inputs: readonly Tensor[]): Shape {
  checkFloats(inputs);
  return inputs[0].shape;
}

export function checkIndices(indices: Tensor, what: string): void {
  check(indices.dtype === 'int32' || indices.dtype === 'int64', `${what} must be int32 or int64`);
}

export function checkRank(x: Tensor, rank: number, what: string): void {
  check(x.rank === rank, `${what} must have rank ${rank}`);
}

export function checkPositive(values: readonly number[], what: string): void {
  check(
    values.every((value) => Number.isInteger(value) && value > 0),
    `${what} must be whole and above 0, not ${values.join(', ')}`,
  );
}

/** A copy of a list with one item replaced by any number of others. */
export function replaced<T>(list: readonly T[], index: number, ...items: readonly T[]): T[] {
  return [...list.slice(0, index), ...items, ...list.slice(index + 1)];
}

/** A copy of a list with an item put in. */
export function inserted<T>(list: readonly T[], index: number, item: T): T[] {
  return [...list.slice(0, index), item, ...list.slice(index)];
}

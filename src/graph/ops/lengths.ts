import { knownValues } from '../define-op.js';
import { type Dim, isStatic } from '../shapes.js';
import { Tensor } from '../tensor.js';
import { add, floorMod, mul, sub } from './arithmetic.js';
import { gather } from './indexing.js';
import { pack } from './joining.js';
import { reshape } from './reshaping.js';
import { ints, shapeOf } from './sources.js';

/** A length: a number where it is known while building, else an int32 scalar. */
export type Length = number | Tensor;

/** The length of one axis. */
export function lengthOf(x: Tensor, axis: number): Length {
  return x.shape.at(axis) ?? gather(shapeOf(x), axis < 0 ? axis + x.rank : axis);
}

/** The length of every axis. */
export function lengthsOf(x: Tensor): Length[] {
  return x.shape.map((_, axis) => lengthOf(x, axis));
}

/** The elements of an int32 vector or matrix, flat. */
export function elementsOf(values: Tensor): Length[] {
  return knownValues(values).map((value, i) => value ?? gather(reshape(values, [-1]), i));
}

function areNumbers(lengths: readonly Length[]): lengths is readonly number[] {
  return lengths.every((length) => !(length instanceof Tensor));
}

/** An int32 vector: a constant where every length is known. */
export function vectorOf(lengths: readonly Length[] | Tensor): Tensor {
  return lengths instanceof Tensor || areNumbers(lengths) ? ints(lengths) : pack(lengths.map((length) => ints(length)));
}

/** An int32 matrix with a row for each pair. */
export function pairsOf(pairs: readonly (readonly Length[])[]): Tensor {
  const flat = pairs.flat();
  return areNumbers(flat) ? ints(pairs as number[][]) : reshape(vectorOf(flat), [pairs.length, 2]);
}

function folding(fold: (a: number, b: number) => number, build: (a: Length, b: Length) => Tensor) {
  return (a: Length, b: Length): Length => (a instanceof Tensor || b instanceof Tensor ? build(a, b) : fold(a, b));
}

export const plus = folding(
  (a, b) => a + b,
  (a, b) => add(a, b),
);
export const minus = folding(
  (a, b) => a - b,
  (a, b) => sub(a, b),
);
export const times = folding(
  (a, b) => a * b,
  (a, b) => mul(a, b),
);
export const modulo = folding(
  (a, b) => ((a % b) + b) % b,
  (a, b) => floorMod(a, b),
);

/** Arithmetic for shape rules: unknown if any of `dims` is. */
export function fromDims(dims: readonly Dim[], fn: (...known: number[]) => number): Dim {
  return isStatic(dims) ? fn(...dims) : null;
}

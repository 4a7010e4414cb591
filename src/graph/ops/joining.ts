import { checkSameType, defineOp, explained, knownValues } from '../define-op.js';
import { graphError } from '../graph.js';
import { check, type Dim, mergeShapes, normalizeAxis, type Shape } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { floorDiv } from './arithmetic.js';
import { operands } from './broadcasting.js';
import { fromDims, type Length, lengthOf, vectorOf } from './lengths.js';
import { checkPositive, inserted, replaced } from './shape-rules.js';
import { ints, type TensorLike, zerosLike } from './sources.js';

function total(...lengths: number[]): number {
  return lengths.reduce((sum, length) => sum + length, 0);
}

function axisIn(axis: Tensor, rank: number): number {
  return normalizeAxis(knownValues(axis)[0] as number, rank);
}

function orZeros(upstreams: readonly (Tensor | null)[], outputs: readonly Tensor[]): Tensor[] {
  return upstreams.map((upstream, i) => upstream ?? zerosLike(outputs[i]));
}

function atLeastOne(what: string, values: readonly TensorLike[]): Tensor[] {
  if (values.length === 0) throw graphError(`${what} needs at least one tensor.`);
  return operands(...values);
}

const concatOp = defineOp<{ N: number }>('ConcatV2', {
  shape: (inputs, { N }) => {
    const parts = inputs.slice(0, N);
    checkSameType(parts);
    const axis = axisIn(inputs[N], parts[0].rank);
    check(
      parts.every(({ rank }) => rank === parts[0].rank),
      'the inputs must have one rank',
    );
    const others = parts.map(({ shape }): Shape => replaced(shape, axis, null)).reduce(mergeShapes);
    const lengths = parts.map(({ shape }) => shape[axis]);
    return replaced(others, axis, fromDims(lengths, total));
  },
  known: ({ inputs, outputs }) => (outputs[0].rank === 1 ? inputs.slice(0, -1).flatMap(knownValues) : undefined),
  gradient: ({ inputs, attrs: { N }, upstream }) => {
    const axis = axisIn(inputs[N], upstream.rank);
    const lengths = inputs.slice(0, N).map((part) => lengthOf(part, axis));
    return split(upstream, lengths, { axis });
  },
  tfjs: (inputs, { tf, attrs: { N } }) => tf.concat(inputs.slice(0, N), inputs[N].dataSync()[0]),
});

/** Joins tensors along an axis that they have. */
export function concat(values: readonly TensorLike[], axis: number): Tensor {
  const parts = atLeastOne('concat', values);
  return parts.length === 1 ? parts[0] : concatOp([...parts, ints(axis)], { N: parts.length });
}

const splitOp = defineOp<{ num_split: number }>('SplitV', {
  types: { T: 0, Tlen: 1 },
  shape: ([x, sizes, given]) => {
    const axis = axisIn(given, x.rank);
    const lengths = knownValues(sizes);
    const named = lengths.filter((length) => length !== -1);
    const rest = fromDims([x.shape[axis], fromDims(named, total)], (length, taken) => length - taken);
    const open = lengths.length - named.length;
    const fits = open <= 1 && named.every((n) => (n ?? 0) >= 0) && (open ? (rest ?? 0) >= 0 : !rest);
    check(fits, `parts of [${lengths}] do not make up axis ${axis}`);
    const shapeFor = (length: Dim) => replaced(x.shape, axis, length === -1 ? rest : length);
    return { outputs: lengths.map((length) => ({ dtype: x.dtype, shape: shapeFor(length) })) };
  },
  gradient: ({ inputs: [x, , axis], outputs, upstreams }) => [
    concat(orZeros(upstreams, outputs), axisIn(axis, x.rank)),
  ],
  tfjs: ([x, sizes, axis], { tf }) => tf.split(x, [...sizes.dataSync()], axis.dataSync()[0]),
});

/** Cuts an axis, the first by default, into a number of equal parts, or into parts of given sizes (one may be -1). */
export function split(x: Tensor, parts: number | readonly Length[], options: { axis?: number } = {}): Tensor[] {
  const { axis = 0 } = options;
  const sizes = typeof parts === 'number' ? explained('Split', [x], () => equalParts(x, axis, parts)) : parts;
  return splitOp.operation([x, vectorOf(sizes), ints(axis)], { num_split: sizes.length }).outputs.slice();
}

function equalParts(x: Tensor, axis: number, count: number): Length[] {
  checkPositive([count], 'the number of parts');
  const length = lengthOf(x, normalizeAxis(axis, x.rank));
  if (typeof length !== 'number') return Array<Length>(count).fill(floorDiv(length, count));
  check(length % count === 0, `axis ${axis} does not divide into ${count} equal parts`);
  return Array<Length>(count).fill(length / count);
}

const packOp = defineOp<{ N: number; axis: number }>('Pack', {
  shape: (inputs, { N, axis }) => {
    checkSameType(inputs);
    const shape = inputs.map((input) => input.shape).reduce(mergeShapes);
    return inserted(shape, normalizeAxis(axis, shape.length + 1), N);
  },
  known: ({ inputs }) => (inputs[0].rank === 0 ? inputs.flatMap(knownValues) : undefined),
  gradient: ({ attrs: { N, axis }, upstream }) => unpackOp.operation([upstream], { num: N, axis }).outputs,
  tfjs: (inputs, { tf, attrs }) => tf.stack(inputs, normalizeAxis(attrs.axis, inputs[0].rank + 1)),
});

/** Joins tensors of one shape along a new axis, the first by default. TensorFlow's `stack`. */
export function pack(values: readonly TensorLike[], options: { axis?: number } = {}): Tensor {
  return packOp(atLeastOne('pack', values), { N: values.length, axis: options.axis ?? 0 });
}

const unpackOp = defineOp<{ num: number; axis: number }>('Unpack', {
  shape: ([x], { num, axis }) => {
    const shape = replaced(x.shape, normalizeAxis(axis, x.rank));
    check(num > 0, `the length of axis ${axis} must be known, and above 0`);
    return { outputs: Array.from({ length: num }, () => ({ dtype: x.dtype, shape })) };
  },
  gradient: ({ attrs: { axis }, outputs, upstreams }): Tensor[] => [pack(orZeros(upstreams, outputs), { axis })],
  tfjs: ([x], { tf, attrs }) => tf.unstack(x, normalizeAxis(attrs.axis, x.rank)),
});

/** The slices along an axis, the first by default, each without that axis. TensorFlow's `unstack`. */
export function unpack(x: Tensor, options: { axis?: number } = {}): Tensor[] {
  const { axis = 0 } = options;
  return unpackOp.operation([x], { num: x.shape.at(axis) ?? 0, axis }).outputs.slice();
}

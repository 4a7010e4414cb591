import { defineOp, explained, knownValues, type OpBuilder, sameAsInput } from '../define-op.js';
import { controlDependencies } from '../scopes.js';
import { check, type Shape } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { atMaxima, averages, maxima, type PoolAttrs, spreadEvenly, toMaxima } from './kernels/pooling.js';
import { checkFloats } from './shape-rules.js';
import { identity, shapeOf } from './sources.js';
import { checkPaddingRule, type PaddingRule, type Sides, sidesOf, spatial, windowCounts } from './windows.js';

/** The strides and padding of a pooling op. */
export interface PoolOptions {
  /** The window's size by default. */
  readonly strides?: Sides;
  /** VALID by default. Padding never counts towards a maximum or a mean. */
  readonly padding?: PaddingRule;
}

type PoolOp = OpBuilder<PoolAttrs>;

function pooledShape([{ shape }]: readonly Tensor[], attrs: PoolAttrs): Shape {
  return [shape[0], ...windowCounts(shape, spatial(attrs.ksize), attrs), shape[shape.length - 1]];
}

/**
 * `result`, with `input` held until it is made. Given the last reference to an input of its output's size, TensorFlow's
 * CPU kernel of MaxPoolGradGrad takes that memory for the output, and clears it before reading it.
 */
function outliving(result: Tensor, input: Tensor): Tensor {
  const held = controlDependencies([result], () => identity(input));
  return controlDependencies([held], () => identity(result));
}

function defineMaxPool(type: string): PoolOp {
  const grad: PoolOp = defineOp(`${type}Grad`, {
    types: type === 'MaxPool' ? { T: 0 } : { T: 0, TInput: 0 },
    shape: sameAsInput,
    gradient: ({ inputs: [x, y], attrs, upstream }) => [
      null,
      null,
      outliving(gradGrad([x, y, upstream], attrs), upstream),
    ],
    tfjs: ([x, , dy], { tf, attrs }) => toMaxima(tf, x, dy, attrs),
  });
  const gradGrad: PoolOp = defineOp(`${type}GradGrad`, {
    shape: ([, y]) => y.shape,
    gradient: ({ inputs: [x, y], attrs, upstream }) => [null, null, grad([x, y, upstream], attrs)],
    tfjs: ([x, , values], { tf, attrs }) => atMaxima(tf, x, values, attrs),
  });
  return defineOp(type, {
    shape: pooledShape,
    gradient: ({ inputs: [x], attrs, output, upstream }) => [grad([x, output, upstream], attrs)],
    tfjs: ([x], { tf, attrs }) => maxima(tf, x, attrs),
  });
}

function defineAvgPool(type: string): PoolOp {
  const grad: PoolOp = defineOp(`${type}Grad`, {
    types: { T: 1 },
    shape: ([shape]) => knownValues(shape),
    dtype: ([, dy]) => dy.dtype,
    gradient: ({ attrs, upstream }) => [null, forward([upstream], attrs)],
    tfjs: ([shape, dy], { tf, attrs }) => spreadEvenly(tf, [...shape.dataSync()], dy, attrs),
  });
  const forward: PoolOp = defineOp(type, {
    shape: pooledShape,
    gradient: ({ inputs: [x], attrs, upstream }) => [grad([shapeOf(x), upstream], attrs)],
    tfjs: ([x], { tf, attrs }) => averages(tf, x, attrs),
  });
  return forward;
}

const MAX_POOLS = ['MaxPool', 'MaxPool3D'].map(defineMaxPool);
const AVG_POOLS = ['AvgPool', 'AvgPool3D'].map(defineAvgPool);

function pool(name: string, ops: readonly PoolOp[], x: Tensor, window: Sides, options: PoolOptions): Tensor {
  const { strides = window, padding = 'VALID' } = options;
  const attrs = explained(name, [x], () => {
    checkFloats([x]);
    check(x.rank === 4 || x.rank === 5, 'the input must have rank 4 or 5');
    checkPaddingRule(padding);
    const listed = (sides: Sides, what: string) => [1, ...sidesOf(sides, x.rank - 2, what), 1];
    return { ksize: listed(window, 'the window'), strides: listed(strides, 'the strides'), padding };
  });
  return ops[x.rank - 4]([x], attrs);
}

/** The largest element of each window, over the two or three axes between the batch and the channels. */
export function maxPool(x: Tensor, ksize: Sides, options: PoolOptions = {}): Tensor {
  return pool('MaxPool', MAX_POOLS, x, ksize, options);
}

/** The mean of each window, over the two or three axes between the batch and the channels. */
export function avgPool(x: Tensor, ksize: Sides, options: PoolOptions = {}): Tensor {
  return pool('AvgPool', AVG_POOLS, x, ksize, options);
}

import { defineOp } from '../define-op.js';
import { allAxes, areCompatible, broadcastShapes, check, type Shape } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { broadcastTo, operands, unbroadcast } from './broadcasting.js';
import { product } from './kernels/matrix.js';
import { reduce } from './kernels/reduce.js';
import { checkFloats, checkRank, replaced } from './shape-rules.js';
import { shapeOf, type TensorLike } from './sources.js';

/** Which sides of a matrix product are transposed. */
export interface MatMulOptions {
  readonly transposeA?: boolean;
  readonly transposeB?: boolean;
}

function productShape([a, b]: readonly Tensor[], flipA: boolean, flipB: boolean): Shape {
  checkFloats([a, b]);
  check(a.rank >= 2 && b.rank >= 2, 'both inputs must have rank 2 or more');
  const [rows, inner] = flipA ? a.shape.slice(-2).reverse() : a.shape.slice(-2);
  const [depth, columns] = flipB ? b.shape.slice(-2).reverse() : b.shape.slice(-2);
  check(areCompatible([inner], [depth]), `${inner} columns cannot be multiplied with ${depth} rows`);
  return [...broadcastShapes(a.shape.slice(0, -2), b.shape.slice(0, -2)), rows, columns];
}

function productGradient([a, b]: readonly Tensor[], flipA: boolean, flipB: boolean, g: Tensor): Tensor[] {
  const multiply = (x: Tensor, y: Tensor, transposeA: boolean, transposeB: boolean) =>
    matMul(x, y, { transposeA, transposeB });
  const ofA = flipA ? multiply(b, g, flipB, true) : multiply(g, b, false, !flipB);
  const ofB = flipB ? multiply(g, a, true, flipA) : multiply(a, g, !flipA, false);
  const batchOf = ({ shape }: Tensor): Shape => [...shape.slice(0, -2), 1, 1];
  return [unbroadcast(ofA, a, batchOf(b)), unbroadcast(ofB, b, batchOf(a))];
}

const matMulOp = defineOp<{ transpose_a: boolean; transpose_b: boolean }>('MatMul', {
  shape: (inputs, attrs) => productShape(inputs, attrs.transpose_a, attrs.transpose_b),
  gradient: ({ inputs, attrs, upstream }) => productGradient(inputs, attrs.transpose_a, attrs.transpose_b, upstream),
  tfjs: ([a, b], { tf, attrs }) => product(tf, a, b, attrs.transpose_a, attrs.transpose_b),
});

const batchMatMulOp = defineOp<{ adj_x: boolean; adj_y: boolean }>('BatchMatMulV2', {
  shape: (inputs, attrs) => productShape(inputs, attrs.adj_x, attrs.adj_y),
  gradient: ({ inputs, attrs, upstream }) => productGradient(inputs, attrs.adj_x, attrs.adj_y, upstream),
  tfjs: ([a, b], { tf, attrs }) => product(tf, a, b, attrs.adj_x, attrs.adj_y),
});

/** The matrix product over the last two axes. Any axes before them broadcast. */
export function matMul(a: TensorLike, b: TensorLike, options: MatMulOptions = {}): Tensor {
  const { transposeA = false, transposeB = false } = options;
  const inputs = operands(a, b);
  return inputs.every(({ rank }) => rank <= 2)
    ? matMulOp(inputs, { transpose_a: transposeA, transpose_b: transposeB })
    : batchMatMulOp(inputs, { adj_x: transposeA, adj_y: transposeB });
}

const biasAddGrad = defineOp('BiasAddGrad', {
  shape: ([g]) => g.shape.slice(-1),
  gradient: ({ inputs: [g], upstream }) => [broadcastTo(upstream, shapeOf(g))],
  tfjs: ([g], { tf }) => reduce(tf, g, allAxes(g.rank - 1), false, 'sum'),
});

const biasAddOp = defineOp('BiasAdd', {
  shape: ([x, bias]) => {
    checkFloats([x, bias]);
    checkRank(bias, 1, 'the bias');
    check(x.rank >= 2, 'the input must have rank 2 or more');
    check(areCompatible(x.shape.slice(-1), bias.shape), 'the bias must be as long as the last axis');
    return replaced(x.shape, x.rank - 1, x.shape[x.rank - 1] ?? bias.shape[0]);
  },
  gradient: ({ upstream }) => [upstream, biasAddGrad([upstream])],
  tfjs: ([x, bias], { tf }) => tf.add(x, bias),
});

/** Adds a vector along the last axis. */
export function biasAdd(x: Tensor, bias: TensorLike): Tensor {
  return biasAddOp(operands(x, bias));
}

import { defineOp, noGradient, type OpRules, sameAsInput } from '../define-op.js';
import type { Tensor } from '../tensor.js';
import { add, div, mul } from './arithmetic.js';
import { mapElements } from './kernels/elements.js';
import { sameFloats } from './shape-rules.js';
import { asTensor, type TensorLike } from './sources.js';

type UnaryOp = (x: TensorLike) => Tensor;
type Derivative = (upstream: Tensor, x: Tensor, output: Tensor) => Tensor | null;

function unary(
  type: string,
  shape: OpRules<object>['shape'],
  derivative: Derivative,
  tfjs: OpRules<object>['tfjs'],
): UnaryOp {
  const op = defineOp(type, {
    shape,
    gradient: ({ inputs: [x], output, upstream }) => [derivative(upstream, x, output)],
    tfjs,
  });
  return (x) => op([asTensor(x)]);
}

/** -x. */
export const neg: UnaryOp = unary(
  'Neg',
  sameAsInput,
  (g) => neg(g),
  ([x], { tf }) => tf.mul(x, tf.scalar(-1, x.dtype)),
);

/** |x|. */
export const abs: UnaryOp = unary(
  'Abs',
  sameAsInput,
  (g, x) => mul(g, sign(x)),
  ([x], { tf }) => mapElements(tf, x, Math.abs),
);

/** -1, 0 or 1. */
export const sign: UnaryOp = unary(
  'Sign',
  sameAsInput,
  () => null,
  ([x], { tf }) => mapElements(tf, x, Math.sign),
);

/** x². */
export const square: UnaryOp = unary(
  'Square',
  sameAsInput,
  (g, x) => mul(g, mul(x, 2)),
  ([x], { tf }) => tf.mul(x, x),
);

/** √x. */
export const sqrt: UnaryOp = unary(
  'Sqrt',
  sameFloats,
  (g, _, y) => div(mul(g, 0.5), y),
  ([x], { tf }) => tf.sqrt(x),
);

/** 1 / √x. */
export const rsqrt: UnaryOp = unary(
  'Rsqrt',
  sameFloats,
  (g, _, y) => mul(mul(g, -0.5), mul(square(y), y)),
  ([x], { tf }) => tf.rsqrt(x),
);

/** 1 / x. */
export const reciprocal: UnaryOp = unary(
  'Reciprocal',
  sameFloats,
  (g, _, y) => mul(neg(g), square(y)),
  ([x], { tf }) => tf.div(1, x),
);

/** e to the power x. */
export const exp: UnaryOp = unary(
  'Exp',
  sameFloats,
  (g, _, y) => mul(g, y),
  ([x], { tf }) => tf.exp(x),
);

/** The natural logarithm. */
export const log: UnaryOp = unary(
  'Log',
  sameFloats,
  (g, x) => div(g, x),
  ([x], { tf }) => tf.log(x),
);

/** log(1 + x), exact for small x. */
export const log1p: UnaryOp = unary(
  'Log1p',
  sameFloats,
  (g, x) => div(g, add(x, 1)),
  ([x], { tf }) => tf.log1p(x),
);

/** The cosine of an angle in radians. */
export const cos: UnaryOp = unary(
  'Cos',
  sameFloats,
  (g, x) => mul(neg(g), sin(x)),
  ([x], { tf }) => tf.cos(x),
);

/** The sine of an angle in radians. */
export const sin: UnaryOp = unary(
  'Sin',
  sameFloats,
  (g, x) => mul(g, cos(x)),
  ([x], { tf }) => tf.sin(x),
);

/** Rounds down. */
export const floor: UnaryOp = unary(
  'Floor',
  sameFloats,
  () => null,
  ([x], { tf }) => tf.floor(x),
);

/** Rounds to the nearest whole number, and a half to the even one. */
export const round: UnaryOp = unary(
  'Round',
  sameFloats,
  () => null,
  ([x], { tf }) => mapElements(tf, x, (v) => (Math.abs(v % 1) === 0.5 ? 2 * Math.round(v / 2) : Math.round(v))),
);

const isFiniteOp = defineOp('IsFinite', {
  shape: sameFloats,
  dtype: () => 'bool',
  gradient: noGradient,
  tfjs: ([x], { tf }) => mapElements(tf, x, (v) => Number(Number.isFinite(v)), 'bool'),
});

/** True where x is neither NaN nor infinite. */
// biome-ignore lint/suspicious/noShadowRestrictedNames: it is TensorFlow's name for the op
export function isFinite(x: TensorLike): Tensor {
  return isFiniteOp([asTensor(x)]);
}

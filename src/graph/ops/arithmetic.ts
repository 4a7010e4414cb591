import { checkSameType, defineOp, type OpRules } from '../define-op.js';
import { graphError } from '../graph.js';
import { mergeShapes } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { broadcastOfBoth, operands, unbroadcast } from './broadcasting.js';
import { greater, greaterEqual, lessEqual, where } from './comparisons.js';
import { zipElements } from './kernels/elements.js';
import { cast, type TensorLike } from './sources.js';
import { log, neg } from './unary.js';

type BinaryOp = (a: TensorLike, b: TensorLike) => Tensor;
/** The gradients of both inputs, in the output's shape. */
type Partials = (upstream: Tensor, a: Tensor, b: Tensor, output: Tensor) => (Tensor | null)[];

function binary(type: string, partials: Partials, tfjs: OpRules<object>['tfjs']): BinaryOp {
  const op = defineOp(type, {
    shape: broadcastOfBoth,
    gradient: ({ inputs, output, upstream }) =>
      partials(upstream, inputs[0], inputs[1], output).map(
        (partial, i) => partial && unbroadcast(partial, inputs[i], inputs[1 - i].shape),
      ),
    tfjs,
  });
  return (a, b) => op(operands(a, b));
}

/** a + b. */
export const add: BinaryOp = binary(
  'AddV2',
  (g) => [g, g],
  ([a, b], { tf }) => tf.add(a, b),
);

/** a - b. */
export const sub: BinaryOp = binary(
  'Sub',
  (g) => [g, neg(g)],
  ([a, b], { tf }) => tf.sub(a, b),
);

/** a × b. */
export const mul: BinaryOp = binary(
  'Mul',
  (g, a, b) => [mul(g, b), mul(g, a)],
  ([a, b], { tf }) => tf.mul(a, b),
);

const realDiv: BinaryOp = binary(
  'RealDiv',
  (g, _, b, quotient) => [realDiv(g, b), mul(g, realDiv(quotient, neg(b)))],
  ([a, b], { tf }) => tf.div(a, b),
);

/** a / b. Integers give float32. */
export function div(a: TensorLike, b: TensorLike): Tensor {
  const [x, y] = operands(a, b).map((given) => (given.dtype.includes('int') ? cast(given, 'float32') : given));
  return realDiv(x, y);
}

/** a / b, or 0 where b is 0. */
export const divNoNan: BinaryOp = binary(
  'DivNoNan',
  (g, _, b, quotient) => [divNoNan(g, b), mul(g, divNoNan(quotient, neg(b)))],
  (inputs, { tf }) => zipElements(tf, inputs, (a, b) => (b === 0 ? 0 : a / b)),
);

/** a / b, rounded down. */
export const floorDiv: BinaryOp = binary(
  'FloorDiv',
  () => [],
  (inputs, { tf }) => {
    const round = inputs[0].dtype === 'float32' ? Math.fround : Number;
    return zipElements(tf, inputs, (a, b) => Math.floor(round(a / b)));
  },
);

/** What `floorDiv` leaves over. It has the sign of b. */
export const floorMod: BinaryOp = binary(
  'FloorMod',
  (g, a, b) => [g, mul(g, neg(floorDiv(a, b)))],
  (inputs, { tf }) => zipElements(tf, inputs, (a, b) => (a % b) + ((a % b) * b < 0 ? b : 0)),
);

function toEither(isFirst: Tensor, gradient: Tensor): Tensor[] {
  return [where(isFirst, gradient, 0), where(isFirst, 0, gradient)];
}

/** The larger of a and b. In a tie the gradient goes to a. */
export const maximum: BinaryOp = binary(
  'Maximum',
  (g, a, b) => toEither(greaterEqual(a, b), g),
  (inputs, { tf }) => zipElements(tf, inputs, Math.max),
);

/** The smaller of a and b. In a tie the gradient goes to a. */
export const minimum: BinaryOp = binary(
  'Minimum',
  (g, a, b) => toEither(lessEqual(a, b), g),
  (inputs, { tf }) => zipElements(tf, inputs, Math.min),
);

/** a to the power b. */
export const pow: BinaryOp = binary(
  'Pow',
  (g, a, b, power) => [mul(g, mul(b, pow(a, sub(b, 1)))), mul(g, mul(power, log(where(greater(a, 0), a, 1))))],
  (inputs, { tf }) => zipElements(tf, inputs, Math.pow),
);

/** (a - b)². */
export const squaredDifference: BinaryOp = binary(
  'SquaredDifference',
  (g, a, b) => {
    const partial = mul(mul(g, 2), sub(a, b));
    return [partial, neg(partial)];
  },
  ([a, b], { tf }) => {
    const difference = tf.sub(a, b);
    return tf.mul(difference, difference);
  },
);

/** Keeps `x` between two bounds. */
export function clipByValue(x: TensorLike, min: TensorLike, max: TensorLike): Tensor {
  return maximum(minimum(x, max), min);
}

const addNOp = defineOp<{ N: number }>('AddN', {
  shape: (inputs) => {
    checkSameType(inputs);
    return inputs.map(({ shape }) => shape).reduce(mergeShapes);
  },
  gradient: ({ inputs, upstream }) => inputs.map(() => upstream),
  tfjs: (inputs, { tf }) => inputs.reduce((sum, term) => tf.add(sum, term)),
});

/** The sum of tensors of one shape. */
export function addN(terms: readonly TensorLike[]): Tensor {
  if (terms.length === 0) throw graphError('addN needs at least one tensor.');
  const inputs = operands(...terms);
  return inputs.length === 1 ? inputs[0] : addNOp(inputs, { N: inputs.length });
}

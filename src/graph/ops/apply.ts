import type * as Tfjs from '@tensorflow/tfjs-core';
import { checkSameType, defineOp, noGradient } from '../define-op.js';
import { check, mergeShapes } from '../shapes.js';
import type { Operation, Tensor, Variable } from '../tensor.js';

/** Updates a variable and its slots in place, from a gradient and named scalars. */
export type ApplyOp<Scalar extends string> = (
  variables: readonly Variable[],
  inputs: Readonly<Record<Scalar | 'grad', Tensor>>,
  attrs?: Nesterov,
) => Operation;

interface Nesterov {
  readonly use_nesterov?: boolean;
}

/** `order` is TensorFlow's order of the inputs that follow the variables. `update` gives the variables' new values. */
function defineApply<Input extends string>(
  type: string,
  order: readonly Input[],
  update: (tf: typeof Tfjs, state: Tfjs.Tensor[], inputs: Record<Input, Tfjs.Tensor>, attrs: Nesterov) => Tfjs.Tensor[],
): ApplyOp<Input> {
  const op = defineOp<Nesterov>(type, {
    writes: true,
    shape: (inputs, _, variables) => {
      checkSameType([...variables, ...inputs]);
      for (const [i, input] of inputs.entries()) {
        if (order[i] === 'grad') mergeShapes(variables[0].shape, input.shape);
        else check(input.rank === 0, `${order[i]} must be a scalar`);
      }
      return { outputs: [] };
    },
    gradient: noGradient,
    tfjs: (values, { tf, attrs }) => {
      const count = values.length - order.length;
      const named = Object.fromEntries(order.map((name, i) => [name, values[count + i]]));
      return update(tf, values.slice(0, count), named as Record<Input, Tfjs.Tensor>, attrs);
    },
  });
  return (variables, inputs, attrs) =>
    op.operation(
      order.map((name) => inputs[name]),
      attrs,
      { variables },
    );
}

/** Moves an average towards a value, keeping the share `decay` of it. */
function blend(tf: typeof Tfjs, average: Tfjs.Tensor, value: Tfjs.Tensor, decay: Tfjs.Tensor): Tfjs.Tensor {
  return tf.add(average, tf.mul(tf.sub(value, average), tf.sub(1, decay)));
}

export const applyGradientDescent = defineApply(
  'ResourceApplyGradientDescent',
  ['lr', 'grad'],
  (tf, [w], { lr, grad }) => [tf.sub(w, tf.mul(lr, grad))],
);

export const applyMomentum = defineApply(
  'ResourceApplyMomentum',
  ['lr', 'grad', 'momentum'],
  (tf, [w, oldVelocity], { lr, grad, momentum }, attrs) => {
    const velocity = tf.add(tf.mul(oldVelocity, momentum), grad);
    const direction = attrs.use_nesterov ? tf.add(grad, tf.mul(velocity, momentum)) : velocity;
    return [tf.sub(w, tf.mul(lr, direction)), velocity];
  },
);

export const applyRmsProp = defineApply(
  'ResourceApplyRMSProp',
  ['lr', 'decay', 'momentum', 'epsilon', 'grad'],
  (tf, [w, oldSquare, oldMove], { lr, decay, momentum, epsilon, grad }) => {
    const square = blend(tf, oldSquare, tf.square(grad), decay);
    const move = tf.add(tf.mul(oldMove, momentum), tf.div(tf.mul(lr, grad), tf.sqrt(tf.add(square, epsilon))));
    return [tf.sub(w, move), square, move];
  },
);

export const applyAdam = defineApply(
  'ResourceApplyAdam',
  ['beta1Power', 'beta2Power', 'lr', 'beta1', 'beta2', 'epsilon', 'grad'],
  (tf, [w, oldM, oldV], { beta1Power, beta2Power, lr, beta1, beta2, epsilon, grad }) => {
    const m = blend(tf, oldM, grad, beta1);
    const v = blend(tf, oldV, tf.square(grad), beta2);
    const rate = tf.div(tf.mul(lr, tf.sqrt(tf.sub(1, beta2Power))), tf.sub(1, beta1Power));
    return [tf.sub(w, tf.div(tf.mul(m, rate), tf.add(tf.sqrt(v), epsilon))), m, v];
  },
);

export const applyAdagrad = defineApply('ResourceApplyAdagrad', ['lr', 'grad'], (tf, [w, oldSum], { lr, grad }) => {
  const sum = tf.add(oldSum, tf.square(grad));
  return [tf.sub(w, tf.div(tf.mul(lr, grad), tf.sqrt(sum))), sum];
});

export const applyAdadelta = defineApply(
  'ResourceApplyAdadelta',
  ['lr', 'rho', 'epsilon', 'grad'],
  (tf, [w, oldGradSquare, oldMoveSquare], { lr, rho, epsilon, grad }) => {
    const gradSquare = blend(tf, oldGradSquare, tf.square(grad), rho);
    const move = tf.mul(grad, tf.div(tf.sqrt(tf.add(oldMoveSquare, epsilon)), tf.sqrt(tf.add(gradSquare, epsilon))));
    return [tf.sub(w, tf.mul(lr, move)), gradSquare, blend(tf, oldMoveSquare, tf.square(move), rho)];
  },
);

export const applyFtrl = defineApply(
  'ResourceApplyFtrl',
  ['grad', 'lr', 'l1', 'l2', 'power'],
  (tf, [w, oldSum, oldLinear], { grad, lr, l1, l2, power }) => {
    const exponent = -power.dataSync()[0];
    const root = (x: Tfjs.Tensor): Tfjs.Tensor => (exponent === 0.5 ? tf.sqrt(x) : tf.pow(x, exponent));
    const sum = tf.add(oldSum, tf.square(grad));
    const linear = tf.add(oldLinear, tf.sub(grad, tf.mul(tf.div(tf.sub(root(sum), root(oldSum)), lr), w)));
    const shrunk = tf.sub(tf.maximum(tf.minimum(linear, l1), tf.neg(l1)), linear);
    return [tf.div(shrunk, tf.add(tf.div(root(sum), lr), tf.mul(2, l2))), sum, linear];
  },
);

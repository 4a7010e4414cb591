import * as apply from '../../../src/graph/ops/apply.js';
import { checkNumerics } from '../../../src/graph/ops/check-numerics.js';
import * as ops from '../../../src/graph/ops/index.js';
import { lowerBound } from '../../../src/graph/ops/lower-bound.js';
import { controlDependencies } from '../../../src/graph/scopes.js';
import { getVariable } from '../../../src/graph/variables.js';
import { hashKey } from '../../../src/io/seeded-random.js';
import { floats, given, op, positive } from './inputs.js';

/** `update` gets variables that start at fixed values, and the input. `args` are TensorFlow's, after the variables. */
function updating(theirs, count, args, update) {
  const starts = Array.from({ length: count }, () => [...positive(3).data]);
  const build = (a) => {
    const variables = starts.map((start, i) =>
      getVariable(`v${i}`, { shape: [3], initializer: () => ops.constant(start) }),
    );
    return controlDependencies([ops.group([update(variables, a)])], () => variables.map(ops.readVariable));
  };
  return op(`updated(${theirs}, ${JSON.stringify(starts)}, ${args})`, [floats(3)], build, { differentiate: false });
}

/** `inputs` are in TensorFlow's order, with null for the gradient. */
function optimizer(theirs, ours, count, inputs, attrs) {
  const args = Object.values(inputs).map((value) => (value === null ? 'a' : value.toFixed(3)));
  if (attrs) args.push('use_nesterov=True');
  return updating(`training.resource_apply_${theirs}`, count, args.join(', '), (variables, a) => {
    const named = Object.entries(inputs).map(([name, value]) => [name, value === null ? a : ops.constant(value)]);
    return ours(variables, Object.fromEntries(named), attrs);
  });
}

/** The suite runs at this step, on graphs of seed 0. */
export const STEP = 12;

function random(theirs, ours, seed, stretch, options) {
  const key = `tf.constant([${hashKey(0, seed) | 0}, ${STEP}])`;
  return op(`tf.raw_ops.${theirs}(shape=[41, 25], seed=${key})${stretch}`, [], () =>
    ours([41, 25], { seed, ...options }),
  );
}

const [lr, grad] = [0.1, null];

export const STATE_CASES = [
  updating('state.assign_variable_op', 1, 'a', ([v], a) => ops.assign(v, a)),
  updating('state.assign_add_variable_op', 1, 'a', ([v], a) => ops.assignAdd(v, a)),
  updating('state.assign_sub_variable_op', 1, 'a', ([v], a) => ops.assignSub(v, a)),
  optimizer('gradient_descent', apply.applyGradientDescent, 1, { lr, grad }),
  optimizer('momentum', apply.applyMomentum, 2, { lr, grad, momentum: 0.9 }),
  optimizer('momentum', apply.applyMomentum, 2, { lr, grad, momentum: 0.9 }, { use_nesterov: true }),
  optimizer('rms_prop', apply.applyRmsProp, 3, { lr, decay: 0.9, momentum: 0.5, epsilon: 0.1, grad }),
  optimizer('adam', apply.applyAdam, 3, {
    beta1Power: 0.8,
    beta2Power: 0.7,
    lr,
    beta1: 0.9,
    beta2: 0.95,
    epsilon: 0.1,
    grad,
  }),
  optimizer('adagrad', apply.applyAdagrad, 2, { lr, grad }),
  optimizer('adadelta', apply.applyAdadelta, 3, { lr, rho: 0.9, epsilon: 0.1, grad }),
  optimizer('ftrl', apply.applyFtrl, 3, { grad, lr, l1: 0.2, l2: 0.3, power: -0.5 }),
  op('tf.debugging.check_numerics(a, "x")', [floats(3)], (a) => checkNumerics(a, 'x')),
  op('tf.maximum(a, 0.5)', [given([-1, 1, 1.5])], (a) => lowerBound(a, 0.5), { differentiate: false }),

  // Seeds whose keys have both signs.
  ...[1, 2, 3].flatMap((seed) => [
    random('StatelessRandomUniform', ops.randomUniform, seed, ' * 3 - 1', { minval: -1, maxval: 2 }),
    random('StatelessRandomNormal', ops.randomNormal, seed, ' * 2 + 1', { mean: 1, stddev: 2 }),
    random('StatelessTruncatedNormal', ops.truncatedNormal, seed, ''),
  ]),
];

import { describe, expect, it } from 'vitest';
import { withSession } from '../../src/engines/session.js';
import { addToCollection, Graph, GraphKeys } from '../../src/graph/graph.js';
import * as ops from '../../src/graph/ops/index.js';
import { neededOperations } from '../../src/graph/subgraph.js';
import { toNumbers, toScalar } from '../../src/graph/values.js';
import { getVariable } from '../../src/graph/variables.js';
import { getSummaries } from '../../src/summaries/index.js';
import { createTrainOp, optimizers, schedules } from '../../src/training/index.js';
import { expectNear } from '../support/draws.js';
import { ENGINES } from '../support/engines.js';
import { noisyTrainOp } from './model.js';

const variable = (name, values, options) =>
  getVariable(name, { shape: [values.length], initializer: () => ops.constant(values), ...options });

/** Its gradient is `slope`, wherever the variable is. */
const sloped = (w, slope) => ops.reduceSum(ops.mul(w, slope));

/** Runs the train op that `build` returns, and gives its losses and then every variable. */
function trained(engine, steps, build) {
  const graph = new Graph();
  const trainOp = graph.build(build);
  return withSession(graph, { engine }, async (session) => {
    const result = { losses: [] };
    while (result.losses.length < steps) result.losses.push(toScalar(await session.run(trainOp)));
    for (const [name, each] of graph.variables) result[name] = toNumbers(await session.run(each));
    return result;
  });
}

describe.each(ENGINES)('on %s', (engine) => {
  // One step from w = 1 with g = 2 and a rate of 0.5.
  it.for([
    ['sgd', {}, 0, {}],
    ['momentum', {}, 0, { Momentum: 2 }],
    ['momentum', { momentum: 0.5, useNesterov: true }, -0.5, { Momentum: 2 }],
    ['rmsprop', { decay: 0.5, epsilon: 1.5 }, 0.5, { RMSProp: 2.5, RMSProp_1: 0.5 }],
    ['adam', { beta1: 0.5, beta2: 0.75, epsilon: 1 }, 0.75, { Adam: 1, Adam_1: 1 }],
    ['adamw', { beta1: 0.5, beta2: 0.75, epsilon: 1, weightDecay: 0.5 }, 0.5, { AdamW: 1, AdamW_1: 1 }],
    ['adamw', { beta1: 0.5, beta2: 0.75, epsilon: 1, shouldDecay: () => false }, 0.75, {}],
    ['adagrad', { initialAccumulatorValue: 12 }, 0.75, { Adagrad: 16 }],
    ['adadelta', { rho: 0.25, epsilon: 1 }, 0.5, { Adadelta: 3, Adadelta_1: 0.75 }],
    ['ftrl', { initialAccumulatorValue: 2.25, l2: 0.5, learningRatePower: -1 }, 6 / 13.5, { Ftrl: 6.25, Ftrl_1: -6 }],
  ])('%s follows its rule with %j', async ([name, options, w, slots]) => {
    const result = await trained(engine, 1, () =>
      createTrainOp(sloped(variable('w', [1]), 2), optimizers[name](0.5, options)),
    );
    expectNear(result.w, [w], 'w');
    for (const [slot, value] of Object.entries(slots)) expectNear(result[`w/${slot}`], [value], slot);
  });

  it('gives the loss before each update, and takes every gradient at the old weights', async () => {
    const result = await trained(engine, 2, () =>
      createTrainOp(sloped(variable('a', [3]), variable('b', [5])), optimizers.sgd(1)),
    );
    expect(result).toEqual({ losses: [15, -4], a: [-4], b: [4], global_step: [2] });
  });

  it('reads the schedule at the step before the update', async () => {
    const { w } = await trained(engine, 3, () => {
      const rate = schedules.exponential(1, { decaySteps: 1, decayFactor: 0.5 });
      return createTrainOp(sloped(variable('w', [0]), 1), optimizers.sgd(rate));
    });
    expectNear(w, [-1.75], 'w');
  });

  it('transforms, then multiplies, then clips each gradient by its own norm', async () => {
    const { a, b, c } = await trained(engine, 1, () => {
      const [a, b, c] = ['a', 'b', 'c'].map((name) => variable(name, [0, 0]));
      return createTrainOp(ops.addN([sloped(a, [2, 3]), sloped(b, [0, 1]), sloped(c, -1)]), optimizers.sgd(1), {
        transformGradients: (pairs) => pairs.map(([gradient, each]) => [ops.add(gradient, 1), each]),
        gradientMultipliers: new Map([[a, 10]]),
        clipGradientNorm: 10,
      });
    });
    expectNear([...a, ...b, ...c], [-6, -8, -1, -2, 0, 0], 'weights');
  });

  it('trains only the variables asked for, and makes slots only for those', async () => {
    const result = await trained(engine, 1, () => {
      const [a, b, statistic] = [variable('a', [1]), variable('b', [1]), variable('mean', [1], { trainable: false })];
      const loss = sloped(ops.addN([a, b, statistic]), 1);
      return createTrainOp(loss, optimizers.momentum(1), { variablesToTrain: [b, statistic], globalStep: null });
    });
    expect(result).toEqual({ losses: [3], a: [1], b: [0], mean: [1], 'b/Momentum': [1] });
  });

  it.for([
    [undefined, [3, 0]],
    ['second', [0, 3]],
  ])('runs the update ops of the graph, unless others are given (%s)', async ([choice, counts]) => {
    const { first, second } = await trained(engine, 3, () => {
      const [one, other] = ['first', 'second'].map((name) => ops.assignAdd(variable(name, [0]), [1]));
      addToCollection(GraphKeys.updateOps, one);
      return createTrainOp(sloped(variable('w', [0]), 1), optimizers.sgd(1), { updateOps: choice && [other] });
    });
    expect([...first, ...second]).toEqual(counts);
  });

  it('applies precomputed gradients', async () => {
    const { w } = await trained(engine, 1, () => {
      const gradients = [[ops.constant([4]), variable('w', [1])]];
      return createTrainOp(ops.constant(0), optimizers.sgd(0.5), { gradients });
    });
    expect(w).toEqual([-1]);
  });

  it('averages the updated weights, with a decay that starts low', async () => {
    const result = await trained(engine, 2, () =>
      createTrainOp(sloped(variable('w', [10]), 10), optimizers.sgd(1), { movingAverageDecay: 0.15 }),
    );
    // The weight goes 10, 0, -10 and the decay 1/10, 0.15.
    expectNear(result['w/ExponentialMovingAverage'], [0.15 * 1 + 0.85 * -10], 'shadow');
  });
});

it('shares slots between train ops of one optimizer, and numbers those of another', () => {
  const graph = new Graph();
  graph.build(() => {
    const loss = sloped(variable('w', [1]), 1);
    const first = optimizers.adam(1);
    for (const optimizer of [first, first, optimizers.adam(1)]) createTrainOp(loss, optimizer);
  });
  expect([...graph.variables.keys()].join(' ')).toBe(
    'w global_step beta1_power beta2_power w/Adam w/Adam_1 beta1_power_1 beta2_power_1 w/Adam_2 w/Adam_3',
  );
});

it('summarizes gradients under the names that TF-Slim gives them', () => {
  const graph = new Graph();
  graph.build(() => createTrainOp(sloped(variable('w', [1]), 1), optimizers.sgd(1), { summarizeGradients: true }));
  expect(getSummaries(graph).map(({ tag }) => tag)).toEqual(['w/gradient', 'w/gradient_norm']);
});

it('gives schedules as plain functions', () => {
  const at = (schedule, options) => [0, 1, 2, 4, 8].map(schedule.asFunction(1, options));
  expectNear(at(schedules.fixed, { warmupSteps: 4 }), [0, 0.25, 0.5, 1, 1], 'fixed');
  expectNear(at(schedules.exponential, { decaySteps: 2, decayFactor: 0.5 }), [1, 1, 0.5, 0.25, 0.0625], 'exponential');
  expectNear(at(schedules.polynomial, { decaySteps: 4, endLearningRate: 0.2 }), [1, 0.8, 0.6, 0.2, 0.2], 'polynomial');
  expectNear(at(schedules.cosine, { decaySteps: 4, warmupSteps: 2 }), [0, 0.5, 0.5, 0, 0], 'cosine');
});

it.for([
  [(w) => createTrainOp(w, optimizers.sgd(1)), /must be a float scalar, not w \(float32 \[2\]\)/],
  [(w) => createTrainOp(sloped(w, 1), optimizers.sgd(1), { variablesToTrain: [] }), /no variables to train/],
  [() => createTrainOp(ops.constant(1), optimizers.sgd(1)), /no gradient for any variable to train, such as w/],
  [(w) => createTrainOp(sloped(w, 1), optimizers.sgd(1), { gradientMultipliers: { v: 2 } }), /no variable v/],
  [(w) => createTrainOp(sloped(w, 1), optimizers.sgd(1), { accumulateSteps: 0.5 }), /accumulateSteps must be a whole/],
  [() => optimizers.adam(Number.NaN), /Adam: learningRate must be zero or more, not NaN/],
  [() => optimizers.adam(1, { beta2: 1 }), /beta2 must be from 0 to below 1/],
  [(w) => optimizers.sgd(w), /learning rate must be a scalar/],
  [() => schedules.cosine(1, { decaySteps: 0 }), /decaySteps must be above zero/],
])('rejects a wrong argument while building (%#)', ([build, message]) => {
  expect(() => new Graph().build(() => build(variable('w', [1, 2])))).toThrow(message);
});

it('updates a variable only after every op that reads it, which spares TensorFlow a copy', () => {
  const needed = neededOperations([noisyTrainOp()]);
  const updates = needed.filter(({ type }) => type === 'ResourceApplyAdam');
  expect(updates.length).toBe(4);
  for (const update of updates) {
    const before = neededOperations([update]);
    const readers = needed.filter(({ inputs }) => inputs.includes(update.variables[0]));
    expect(readers.length).toBeGreaterThan(0);
    expect(readers.filter((reader) => !before.includes(reader)).map(({ name }) => name)).toEqual([]);
  }
});

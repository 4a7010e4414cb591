import { beforeAll, describe, expect, it } from 'vitest';
import { withSession } from '../../src/engines/session.js';
import { Graph } from '../../src/graph/graph.js';
import { add, constant, matMul, tanh } from '../../src/graph/ops/index.js';
import { toScalar } from '../../src/graph/values.js';
import { getVariable } from '../../src/graph/variables.js';
import { losses } from '../../src/losses/index.js';
import { createTrainOp, optimizers, schedules } from '../../src/training/index.js';
import { draws, expectNear } from '../support/draws.js';
import { ENGINES } from '../support/engines.js';
import { hasPython, needPython, oracle } from '../support/python.js';

const CASES_EACH = 6;

const epsilon = (d) => d.pick(1e-8, 1e-3, 1);
const adam = (d) => ({ beta1: d.number(0.5, 0.95), beta2: d.number(0.9, 0.999), epsilon: epsilon(d) });
const OPTIMIZERS = {
  sgd: () => ({}),
  momentum: (d) => ({ momentum: d.number(0, 0.95), useNesterov: d.pick(true, false) }),
  rmsprop: (d) => ({ decay: d.number(0.5, 0.99), momentum: d.pick(0, 0.9), epsilon: epsilon(d) }),
  adam,
  adamw: (d) => ({ ...adam(d), weightDecay: d.number(0.01, 0.5) }),
  adagrad: (d) => ({ initialAccumulatorValue: d.number(0.01, 1) }),
  adadelta: (d) => ({ rho: d.number(0.5, 0.99), epsilon: epsilon(d) }),
  ftrl: (d) => ({
    learningRatePower: d.pick(-0.5, d.number(-1, -0.2)),
    initialAccumulatorValue: d.number(0.05, 0.5),
    l1: d.pick(0, 0.05),
    l2: d.pick(0, 0.3),
  }),
};
const SCHEDULES = {
  fixed: () => ({}),
  exponential: (d) => ({ decaySteps: d.int(1, 3), decayFactor: d.number(0.5, 0.95), staircase: d.pick(true, false) }),
  polynomial: (d) => ({ decaySteps: d.int(2, 8), endLearningRate: d.number(0.001, 0.01), power: d.pick(1, 0.5, 2) }),
  cosine: (d) => ({ decaySteps: d.int(2, 8), endLearningRate: d.pick(0, 0.005) }),
};

function drawCase(name, i) {
  const d = draws(name, i);
  const [batch, inputs, outputs] = d.shape(3, 3);
  // FTRL divides by the rate, and Keras's AdamW has no train op.
  const schedule = ['ftrl', 'adamw'].includes(name) ? 'fixed' : Object.keys(SCHEDULES)[i % 4];
  const warmupSteps = ['ftrl', 'adamw'].includes(name) ? 0 : d.pick(0, 3);
  const extras = {
    clipGradientNorm: d.pick(0, 0.1),
    gradientMultipliers: d.pick(undefined, { b: d.number(0.1, 3) }),
    movingAverageDecay: d.pick(0, 0.25, 0.99),
  };
  return {
    name,
    steps: 6,
    rate: d.number(0.02, 0.2),
    options: OPTIMIZERS[name](d),
    schedule,
    scheduleOptions: { ...SCHEDULES[schedule](d), warmupSteps },
    extras: name === 'adamw' ? {} : extras,
    x: d.floats([batch, inputs]),
    y: d.floats([batch, outputs], -1, 1),
    w: d.floats([inputs, outputs], -0.5, 0.5),
    b: d.floats([outputs], -0.5, 0.5),
  };
}

const CASES = Object.keys(OPTIMIZERS).flatMap((name) =>
  Array.from({ length: CASES_EACH }, (_, i) => drawCase(name, i)),
);

function build(drawn) {
  const [w, b] = ['w', 'b'].map((name) =>
    getVariable(name, { shape: drawn[name].shape, initializer: () => constant(drawn[name]) }),
  );
  const loss = losses.meanSquaredError(tanh(add(matMul(constant(drawn.x), w), b)), drawn.y);
  const rate = schedules[drawn.schedule](drawn.rate, drawn.scheduleOptions);
  return createTrainOp(loss, optimizers[drawn.name](rate, drawn.options), drawn.extras);
}

let answers;
beforeAll(async () => {
  if (hasPython) answers = await oracle('optimizers.py', CASES);
});

describe.each(ENGINES)(`${CASES.length} drawn training runs on %s`, (engine) => {
  it.for(Object.keys(OPTIMIZERS))("%s has TensorFlow's losses, weights and slots", async (name, context) => {
    needPython(context);
    for (const [i, drawn] of CASES.entries()) {
      if (drawn.name !== name) continue;
      const graph = new Graph();
      const trainOp = graph.build(() => build(drawn));
      const { variables } = answers[i];
      if (name !== 'adamw') expect([...graph.variables.keys()].sort()).toEqual(Object.keys(variables).sort());
      await withSession(graph, { engine }, async (session) => {
        const seen = [];
        while (seen.length < drawn.steps) seen.push(toScalar(await session.run(trainOp)));
        expectNear(seen, answers[i].losses, `case ${i}, losses`);
        for (const [key, expected] of Object.entries(variables)) {
          expectNear(await session.run(graph.variables.get(key)), expected, `case ${i}, ${key}`, { floor: 0.01 });
        }
      });
    }
  });
});

it("gives each schedule as a plain function with TensorFlow's rates", (context) => {
  needPython(context);
  for (const [i, { name, schedule, rate, scheduleOptions, steps }] of CASES.entries()) {
    if (name === 'adamw') continue;
    const rateAt = schedules[schedule].asFunction(rate, scheduleOptions);
    const rates = Array.from({ length: steps }, (_, step) => rateAt(step));
    expectNear(rates, answers[i].rates, `case ${i}`, { tolerance: 1e-6, floor: 0 });
  }
});

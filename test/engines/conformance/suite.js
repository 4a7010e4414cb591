import { beforeAll, describe, expect, test } from 'vitest';
import { withSession } from '../../../src/engines/session.js';
import { gradients } from '../../../src/graph/gradients.js';
import { Graph } from '../../../src/graph/graph.js';
import * as ops from '../../../src/graph/ops/index.js';
import { areCompatible } from '../../../src/graph/shapes.js';
import { neededOperations } from '../../../src/graph/subgraph.js';
import { toNumbers } from '../../../src/graph/values.js';
import { seededRandom } from '../../../src/io/seeded-random.js';
import { hasPython, needPython, oracle } from '../../support/python.js';
import { ARRAY_CASES } from './array-cases.js';
import { MATH_CASES } from './math-cases.js';
import { NET_CASES } from './net-cases.js';
import { STATE_CASES, STEP } from './state-cases.js';

const CASES = [...MATH_CASES, ...ARRAY_CASES, ...NET_CASES, ...STATE_CASES];

/** Shares of the largest expected value, or of 1: float32's rounding, and what a central difference makes of it. */
const [ROUNDING, DIFFERENCING] = [1e-5, 3e-3];
/** Less than half the gap between neighbours among the inputs of any op that has kinks. */
const NUDGE = 2 ** -8;

const isFloat = ({ dtype }) => dtype === 'float32';
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** The loss is the sum of w y (1 + y/4), so that no gradient is constant. The oracle has the same one. */
const weight = (output, i) => Math.cos(1 + output + 0.7 * i);

function lossOf(values) {
  const sums = values.map((value, k) =>
    (isFloat(value) ? toNumbers(value) : []).map((y, i) => weight(k, i) * y * (1 + y / 4)),
  );
  return sums.flat().reduce((sum, term) => sum + term, 0);
}

/** The outputs, the loss's gradients, and the gradients of their product with a direction. */
function buildCase({ inputs, build, open, differentiate, smooth, order }, isOpen) {
  const graph = new Graph();
  return graph.build(() => {
    const tensors = inputs.map(({ dtype, shape }, i) => {
      const known = shape.map((dim, axis) => (isOpen && i < open && axis < Math.max(shape.length - 1, 1) ? null : dim));
      return ops.placeholder(known, { dtype });
    });
    const outputs = [build(...tensors)].flat();
    const xs = differentiate ? tensors.filter(isFloat) : [];
    const slopesOf = (ys) => gradients(ys, xs).map((slope, i) => slope ?? ops.zerosLike(xs[i]));
    const weights = outputs.map(({ shape }) => ops.placeholder(shape));
    const terms = outputs.flatMap((y, k) =>
      isFloat(y) ? ops.mul(ops.mul(weights[k], y), ops.add(ops.div(y, 4), 1)) : [],
    );
    const first = slopesOf(terms);
    const directions = xs.map(({ shape }) => ops.placeholder(shape));
    const second = smooth && order === 2 ? slopesOf(first.map((slope, i) => ops.mul(slope, directions[i]))) : [];
    return { graph, tensors, xs, weights, directions, outputs, first, second };
  });
}

/** The types of the ops that the cases run. */
export function coveredOps() {
  const built = CASES.flatMap((one) => [buildCase(one, false), buildCase(one, true)]);
  const run = built.flatMap(({ outputs, first, second }) => neededOperations([...outputs, ...first, ...second]));
  const variables = run.flatMap((op) => op.variables.map((variable) => variable.op));
  return new Set([...run, ...variables].map(({ type }) => type));
}

function expectClose(actual, expected, share, what) {
  expect(actual.length, what).toBe(expected.length);
  const limit = share * Math.max(1, ...expected.filter(Number.isFinite).map(Math.abs));
  const wrong = expected.findIndex((x, i) => !(Object.is(x, actual[i]) || Math.abs(x - actual[i]) <= limit));
  expect(wrong, `${what}: element ${wrong} is ${actual[wrong]}, not ${expected[wrong]}`).toBe(-1);
}

function expectValues(actual, expected, what) {
  const layout = ({ dtype, shape }) => ({ dtype, shape });
  expect(actual.map(layout), what).toEqual(expected.map(layout));
  for (const [i, value] of actual.entries()) {
    expectClose(toNumbers(value), toNumbers(expected[i]), isFloat(value) ? ROUNDING : 0, `${what} ${i}`);
  }
}

/** Runs a case. `at(tensors, steps)` computes them with each float input moved that many nudges along its direction. */
function withCase(engine, one, isOpen, fn) {
  const built = buildCase(one, isOpen);
  return withSession(built.graph, { engine }, async (session) => {
    const feeds = new Map(built.tensors.map((tensor, i) => [tensor, one.inputs[i]]));
    const random = seededRandom('direction');
    const directions = built.xs.map((x) => feeds.get(x).data.map(() => Math.round(random() * 16 - 8) / 8));
    const at = (tensors, steps = []) => {
      const moved = built.xs.map((x, i) => {
        const { data, ...layout } = feeds.get(x);
        return [x, { ...layout, data: data.map((value, j) => value + (steps[i] ?? 0) * NUDGE * directions[i][j]) }];
      });
      return session.run(tensors, { feeds: new Map([...feeds, ...moved]), step: STEP });
    };
    const outputs = await at(built.outputs);
    for (const [k, { shape, data }] of outputs.entries()) {
      feeds.set(built.weights[k], { dtype: 'float32', shape, data: Float32Array.from(data, (_, i) => weight(k, i)) });
      expect(areCompatible(built.outputs[k].shape, shape), 'the shape rule').toBe(true);
    }
    for (const [i, x] of built.xs.entries()) feeds.set(built.directions[i], { ...feeds.get(x), data: directions[i] });
    return fn({ built, at, directions, outputs, first: await at(built.first) });
  });
}

async function checkDifferences({ built, at, directions, first }) {
  for (const [i, direction] of directions.entries()) {
    const lossAt = async (step) =>
      lossOf(
        await at(
          built.outputs,
          directions.map((_, j) => (i === j ? step : 0)),
        ),
      );
    const slope = ((await lossAt(1)) - (await lossAt(-1))) / (2 * NUDGE);
    expectClose([dot(toNumbers(first[i]), direction)], [slope], DIFFERENCING, `the gradient of input ${i}`);
  }
  const [ahead, behind] = [
    await at(
      built.first,
      directions.map(() => 1),
    ),
    await at(
      built.first,
      directions.map(() => -1),
    ),
  ];
  for (const [i, value] of (await at(built.second)).entries()) {
    const slopes = toNumbers(ahead[i]).map((x, j) => (x - behind[i].data[j]) / (2 * NUDGE));
    expectClose(toNumbers(value), slopes, DIFFERENCING, `the second derivative of input ${i}`);
  }
}

function titleOf({ python, inputs }) {
  return `${python.slice(0, 100)} of ${inputs.map(({ dtype, shape }) => `${dtype} [${shape}]`).join(', ')}`;
}

/** Declares the tests that every engine must pass. */
export function conformance(engines) {
  let answers;
  beforeAll(async () => {
    if (!hasPython) return;
    const sent = (value) => ({ ...value, data: toNumbers(value).map(String) });
    answers = await oracle(
      'ops.py',
      CASES.map((one) => ({ ...one, inputs: one.inputs.map(sent) })),
    );
  });

  describe.for(engines)('%s', (engine) => {
    for (const [index, one] of CASES.entries()) {
      test(`${titleOf(one)} is TensorFlow's, with known and unknown lengths`, async (context) => {
        needPython(context);
        expect(answers[index].error).toBeUndefined();
        for (const isOpen of [false, true]) {
          await withCase(engine, one, isOpen, ({ built, outputs, first }) => {
            expectValues(outputs, answers[index].outputs, 'output');
            expectValues(first, answers[index].gradients, 'gradient');
            if (!isOpen) expect(built.outputs.map(({ shape }) => shape)).toEqual(outputs.map(({ shape }) => shape));
          });
        }
      });
      if (!one.smooth) continue;
      test(`${titleOf(one)} has the derivatives that finite differences give`, () =>
        withCase(engine, one, false, checkDifferences));
    }
  });
}

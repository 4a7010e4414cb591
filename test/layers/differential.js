import { beforeAll, describe, expect, test } from 'vitest';
import { withSession } from '../../src/engines/session.js';
import { gradients } from '../../src/graph/gradients.js';
import { Graph, GraphKeys } from '../../src/graph/graph.js';
import * as ops from '../../src/graph/ops/index.js';
import { areCompatible } from '../../src/graph/shapes.js';
import { tensorValue, toNumbers } from '../../src/graph/values.js';
import * as layers from '../../src/layers/index.js';
import { ENGINES } from '../support/engines.js';
import { hasPython, needPython, oracle } from '../support/python.js';

/** Of the largest value in the tensor, or of 1 if that is smaller. */
const TOLERANCE = 1e-4;
const FUNCTIONS = { ...ops, ...layers };
const STARTS_AT_RANDOM = /(weights|\/u)$/;

function decode(value) {
  if (Array.isArray(value)) return value.map(decode);
  if (typeof value !== 'object' || value === null) return value;
  if ('tensor' in value) return ops.constant(value.tensor);
  if (!('fn' in value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, decode(item)]));
  const fn = FUNCTIONS[value.fn];
  return value.args ? fn(...value.args) : fn;
}

function build({ layer, shape, args, options, openBatch }) {
  const dtype = layer === 'oneHotEncoding' ? 'int32' : 'float32';
  const x = ops.placeholder(openBatch ? shape.with(0, null) : shape, { dtype });
  const result = FUNCTIONS[layer](x, ...decode(args), decode(options));
  const y = result.output ?? result;
  const upstream = ops.placeholder(y.shape);
  const penalty = ops.addN([ops.constant(0), ...x.graph.getCollection(GraphKeys.regularizationLosses)]);
  const sources = dtype === 'int32' ? [] : [x, ...layers.getTrainableVariables()];
  const slopes = gradients(ops.add(ops.reduceSum(ops.mul(y, upstream)), penalty), sources);
  return { x, y, upstream, penalty, sources, slopes, variables: layers.getVariables() };
}

function expectClose(what, value, expected) {
  const actual = toNumbers(value);
  expect(actual.length, what).toBe(expected.length);
  const error = actual.reduce((worst, each, i) => Math.max(worst, Math.abs(each - expected[i])), 0);
  expect(error, what).toBeLessThan(
    TOLERANCE * expected.reduce((largest, each) => Math.max(largest, Math.abs(each)), 1),
  );
}

async function compare(drawn, expected, engine) {
  if (expected.error) throw new Error(`TF-Slim failed: ${expected.error}`);
  const graph = new Graph();
  const { x, y, upstream, penalty, sources, slopes, variables } = graph.build(() => build(drawn));
  const described = ({ name, shape, trainable }) => ({ name, shape, trainable });
  expect(variables.map(described)).toEqual(expected.variables.map(described));
  const chosen = graph.getCollection('chosen').map(({ name }) => name);
  expect(chosen.toSorted()).toEqual(expected.collected.toSorted());
  expect(areCompatible(y.shape, expected.shape)).toBe(true);
  expect(y.shape.filter((dim) => dim === null).length, 'open lengths').toBeLessThanOrEqual(Number(drawn.openBatch));

  await withSession(graph, { engine }, async (session) => {
    const fixed = [...variables.entries()].filter(([, { name }]) => !STARTS_AT_RANDOM.test(name));
    const initial = fixed.length > 0 ? await session.read(fixed.map(([, variable]) => variable)) : [];
    for (const [at, [i, { name }]] of fixed.entries()) {
      expectClose(`first ${name}`, initial[at], expected.variables[i].initial);
    }
    await session.assign(variables.map((variable, i) => [variable, Float32Array.from(expected.variables[i].value)]));
    const feeds = [
      [x, tensorValue(expected.input, { shape: drawn.shape })],
      [upstream, tensorValue(expected.upstream, { shape: expected.shape })],
    ];
    const got = await session.run({ y, penalty, slopes, updates: graph.getCollection(GraphKeys.updateOps) }, { feeds });
    expect(got.y.shape).toEqual(expected.shape);
    expectClose('output', got.y, expected.output);
    expectClose('penalty', got.penalty, [expected.penalty]);
    for (const [i, { name }] of sources.entries()) {
      expectClose(`gradient of ${name}`, got.slopes[i], expected.gradients[i]);
    }
    const updated = variables.length > 0 ? await session.read(variables) : [];
    for (const [i, { name }] of variables.entries()) {
      expectClose(`updated ${name}`, updated[i], expected.variables[i].updated);
    }
  });
}

/** A test for each case on each engine, against one run of Python. */
export function compareWithSlim(cases) {
  let expected;
  beforeAll(async () => {
    if (hasPython) expected = await oracle('layers.py', cases);
  });
  describe.each(ENGINES)('on the %s engine, as in TF-Slim', (engine) => {
    for (const [i, drawn] of cases.entries()) {
      test(drawn.name, async (context) => {
        needPython(context);
        await compare(drawn, expected[i], engine).catch((error) => {
          error.message += `\n${JSON.stringify(drawn).slice(0, 700)}`;
          throw error;
        });
      });
    }
  });
}

import { expect, test } from 'vitest';
import * as slim from '../../src/layers/index.js';
import { build, evaluate, mean } from './build.js';

// A fan in of 450 and a fan out of 900.
const shape = [3, 3, 50, 100];
/** The standard deviation of a standard normal, cut at two. */
const CUT = 0.87963;

test.each([
  ['xavierInitializer', {}, 0, Math.sqrt(2 / 1350), Math.sqrt(6 / 1350)],
  ['xavierInitializer', { uniform: false }, 0, CUT * Math.sqrt(2.6 / 1350), 2 * Math.sqrt(2.6 / 1350)],
  ['varianceScalingInitializer', {}, 0, CUT * Math.sqrt(2.6 / 450), 2 * Math.sqrt(2.6 / 450)],
  ['varianceScalingInitializer', { factor: 3, mode: 'FAN_OUT', uniform: true }, 0, Math.sqrt(3 / 900), 0.1],
  ['truncatedNormalInitializer', { mean: 1, stddev: 0.09 }, 1, CUT * 0.09, 0.18],
  ['randomUniformInitializer', { minval: 2, maxval: 4 }, 3, Math.sqrt(1 / 3), 1],
  ['randomNormalInitializer', { mean: -1, stddev: 0.02 }, -1, 0.02, null],
])('%s with %j has the right mean, spread and range', async (name, options, centre, stddev, reach) => {
  const initializer = { ...slim }[name](options);
  const [values] = await evaluate(() => [slim.variable('w', { shape, initializer })]);
  const deviations = values.map((value) => value - centre);
  const farthest = deviations.reduce((most, deviation) => Math.max(most, Math.abs(deviation)), 0);
  // Four standard errors, for 45,000 draws.
  expect(Math.abs(mean(deviations))).toBeLessThan(0.019 * stddev);
  expect(Math.abs(Math.sqrt(mean(deviations.map((deviation) => deviation ** 2))) / stddev - 1)).toBeLessThan(0.014);
  if (reach) expect(farthest / reach).toBeCloseTo(1, 2);
  else expect(farthest).toBeGreaterThan(3 * stddev);
});

test("values depend on the graph's seed and the variable's name, or on the given seed", async () => {
  const draw = (names, seed, options) => {
    const initializer = slim.xavierInitializer(options);
    return evaluate(() => names.map((name) => slim.variable(name, { shape: [4, 4], initializer })), { seed });
  };
  const [a, b] = await draw(['a', 'b'], 1);
  expect(a).not.toEqual(b);
  expect(await draw(['b', 'a'], 1)).toEqual([b, a]);
  expect(await draw(['a'], 2)).not.toEqual([a]);
  const [c, d] = await draw(['c', 'd'], 1, { seed: 3 });
  expect(c).toEqual(d);
});

test('constantInitializer takes a number or all the values', async () => {
  const create = (name, value) => slim.variable(name, { shape: [2, 2], initializer: slim.constantInitializer(value) });
  expect((await evaluate(() => [create('a', 3), create('b', [1, 2, 3, 4])])).flat()).toEqual([3, 3, 3, 3, 1, 2, 3, 4]);
  expect(() => build(() => create('c', [1, 2, 3]))).toThrow(
    'c/Initializer: constantInitializer has values of shape [3]',
  );
});

test('wrong options are refused', () => {
  expect(() => slim.truncatedNormalInitializer({ stdev: 1 })).toThrow('Did you mean stddev?');
  expect(() => slim.truncatedNormalInitializer(0.1)).toThrow('takes one object of options');
  expect(() => slim.varianceScalingInitializer({ mode: 'fan_in' })).toThrow('mode must be FAN_IN or');
});

import { expect } from 'vitest';
import { constant } from '../../src/graph/ops/index.js';
import { sizeOf, toNumbers } from '../../src/graph/values.js';
import { seededRandom } from '../../src/io/seeded-random.js';

/** Seeded random settings and tensors, in a form that JSON carries to Python unchanged. */
export function draws(...key) {
  const random = seededRandom(...key);
  const number = (low, high) => Math.fround(low + (high - low) * random());
  const int = (low, high) => low + Math.floor(random() * (high - low + 1));
  const pick = (...choices) => choices[int(0, choices.length - 1)];
  const tensor = (shape, dtype, each) => ({ shape, dtype, data: Array.from({ length: sizeOf(shape) }, each) });
  return {
    number,
    int,
    pick,
    tensor,
    shape: (minRank, maxRank) => Array.from({ length: int(minRank, maxRank) }, () => int(2, 5)),
    floats: (shape, low = -2, high = 2) => tensor(shape, 'float32', () => number(low, high)),
    ints: (shape, low, high) => tensor(shape, 'int32', () => int(low, high)),
    bits: (shape) => tensor(shape, 'float32', () => int(0, 1)),
    weights: (shape) => tensor(shape, 'float32', () => (random() < 0.25 ? 0 : number(0.2, 3))),
  };
}

export function isDrawn(value) {
  return typeof value === 'object' && value !== null && 'data' in value;
}

/** A drawn tensor as a constant. Anything else stays as it is. */
export function constantOf(value) {
  return isDrawn(value) ? constant(value) : value;
}

/** Compares a value with flat numbers, relative to the largest of them or to `floor`. null stands for NaN. */
export function expectNear(value, expected, what, { tolerance = 2e-5, floor = 1 } = {}) {
  const actual = Array.isArray(value) ? value : toNumbers(value);
  expect(actual.length, what).toBe(expected.length);
  const limit = tolerance * Math.max(floor, ...expected.map(Math.abs));
  const wrong = expected.findIndex(
    (x, i) => !(x === null ? Number.isNaN(actual[i]) : Math.abs(actual[i] - x) <= limit),
  );
  expect(wrong, `${what}: element ${wrong} is ${actual[wrong]}, not ${expected[wrong]}`).toBe(-1);
}

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { validationCounts } from '../../../src/datasets/writing/stratify.js';

test('shares 350 among the classes of Flowers by the largest remainder', () => {
  // The exact shares are 60.37, 85.64, 61.13, 66.66 and 76.20.
  expect(validationCounts([633, 898, 641, 699, 799], 350)).toEqual([60, 86, 61, 67, 76]);
});

test('a fraction takes at least one where one can be spared', () => {
  expect(validationCounts([2, 1], 0.1)).toEqual([1, 0]);
  expect(validationCounts([1, 1], 0.9)).toEqual([0, 0]);
});

test('gives the count asked for, and leaves each class an example', () => {
  const property = fc.property(fc.array(fc.nat(40)), fc.nat(), (sizes, pick) => {
    const wanted = pick % sizes.reduce((sum, size) => sum + Math.max(0, size - 1), 1);
    const counts = validationCounts(sizes, wanted);
    expect(counts.reduce((sum, count) => sum + count, 0)).toBe(wanted);
    for (const [id, count] of counts.entries()) expect(count).toBeLessThan(Math.max(1, sizes[id]));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

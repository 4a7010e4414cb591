import { expect, test } from 'vitest';
import { GraphKeys, getCollection } from '../../src/graph/graph.js';
import * as ops from '../../src/graph/ops/index.js';
import * as slim from '../../src/layers/index.js';
import { build, evaluate, near } from './build.js';

const weights = () => ops.constant([1, -2, 3, 4], { shape: [1, 2, 1, 2] });

test.each([
  ['l1', slim.l1Regularizer(0.5), 5],
  ['l2', slim.l2Regularizer(0.5), 7.5],
  ['l1 and l2', slim.l1L2Regularizer(2, 1), 35],
  ['a sum with gaps', slim.sumRegularizer([null, slim.l1Regularizer(0), slim.l2Regularizer(1)]), 15],
  // WᵀW - I is [[9, 10], [10, 19]].
  ['orthogonal', slim.orthogonalRegularizer(2), 642],
])('the penalty of %s', async (_, regularizer, expected) => {
  expect(await evaluate(() => [regularizer(weights())])).toEqual([near([expected])]);
});

test('a scale of 0 adds no loss, and a negative one is refused', () => {
  build((x) => {
    slim.conv2d(x, 2, 1, { weightsRegularizer: slim.l1L2Regularizer(0, 0) });
    expect(getCollection(GraphKeys.regularizationLosses)).toEqual([]);
  });
  expect(() => slim.l2Regularizer(-1)).toThrow('l2Regularizer needs a scale of 0 or more, not -1.');
});

test('applyRegularization adds one loss for all the weights', async () => {
  const losses = await evaluate(() => {
    slim.applyRegularization(slim.l1Regularizer(1), [weights(), ops.constant([5])]);
    return getCollection(GraphKeys.regularizationLosses);
  });
  expect(losses).toEqual([[15]]);
});

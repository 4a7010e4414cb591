import { expect, test } from 'vitest';
import { gradients } from '../../src/graph/gradients.js';
import * as ops from '../../src/graph/ops/index.js';
import { asReplica } from '../../src/graph/scopes.js';
import { dropout } from '../../src/layers/index.js';
import { build, evaluate, mean, running } from './build.js';

test('it keeps a share of the values, scales them up, and passes the gradient through the same ones', async () => {
  const [y, slope] = await evaluate(() => {
    const x = ops.ones([100, 100]);
    const dropped = dropout(x, { keepProb: 0.8 });
    return [dropped, ...gradients(dropped, [x])];
  });
  expect(new Set(y)).toEqual(new Set([0, 1.25]));
  // The mean of 10,000 draws has a standard deviation of 0.005.
  expect(Math.abs(mean(y) - 1)).toBeLessThan(0.02);
  expect(slope).toEqual(y);
});

test('it adds nothing to a graph that does not train', () => {
  build((x) => expect(dropout(x, { isTraining: false })).toBe(x));
});

test('noiseShape shares the mask along an axis', async () => {
  const [alongColumns, alongRows] = await evaluate(() => [
    dropout(ops.ones([40, 2]), { noiseShape: [null, 1] }),
    dropout(ops.ones([2, 40]), { noiseShape: [40] }),
  ]);
  expect(alongColumns.filter((_, i) => i % 2)).toEqual(alongColumns.filter((_, i) => i % 2 === 0));
  expect(alongRows.slice(40)).toEqual(alongRows.slice(0, 40));
  for (const y of [alongColumns, alongRows]) expect(new Set(y)).toEqual(new Set([0, 2]));
});

test('a mask depends on the step and on the layer, or on its seed', () =>
  running(
    () => [undefined, undefined, 7, 7].map((seed) => dropout(ops.ones([4, 16]), { seed })),
    async (layers, run) => {
      const [first, second, seeded, alike] = await run(layers, { step: 5 });
      expect(second).not.toEqual(first);
      expect(alike).toEqual(seeded);
      expect(await run([layers[0]], { step: 5 })).toEqual([first]);
      expect(await run([layers[2]], { step: 6 })).not.toEqual([seeded]);
    },
  ));

test("replicas get their slices of the whole batch's mask", async () => {
  const layer = (batch) => dropout(ops.ones([batch, 20]), { scope: 'dropout' });
  const [whole] = await evaluate(() => [layer(6)]);
  const slices = await evaluate(() => [0, 1].map((index) => asReplica({ index, count: 2 }, () => layer(3))));
  expect(slices.flat()).toEqual(whole);
});

test('isTraining and keepProb can be fed', () =>
  running(
    () => {
      const [isTraining, keepProb] = [ops.placeholder([], { dtype: 'bool' }), ops.placeholder([])];
      return { isTraining, keepProb, y: dropout(ops.ones([8, 8]), { isTraining, keepProb }) };
    },
    async ({ isTraining, keepProb, y }, run) => {
      const values = async (flag) =>
        new Set((await run([y], { feeds: new Map().set(isTraining, flag).set(keepProb, 0.25) }))[0]);
      expect(await values(true)).toEqual(new Set([0, 4]));
      expect(await values(false)).toEqual(new Set([1]));
    },
  ));

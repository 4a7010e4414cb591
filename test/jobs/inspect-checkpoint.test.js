import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeCheckpoint } from '../../src/checkpoints/write.js';
import { tensorValue } from '../../src/graph/values.js';
import { inspectCheckpoint } from '../../src/jobs/inspect-checkpoint.js';
import { listener, readAll, valuesAt } from '../checkpoints/fixtures.js';
import { needShared, sharedPath } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

test('lists names, types, shapes and sums, and warns of NaN', async () => {
  const checkpoint = join(scratch(), 'model');
  await writeCheckpoint(checkpoint, valuesAt(7).set('nan', tensorValue(Number.NaN)).set('note', tensorValue('a')));
  const reporter = listener();
  expect(await inspectCheckpoint(checkpoint, { reporter })).toEqual({
    kind: 'checkpoint',
    checkpoint,
    format: 'v2',
    globalStep: 7,
    variables: [
      { name: 'fc/biases', dtype: 'float32', shape: [2], sum: 0 },
      { name: 'fc/weights', dtype: 'float32', shape: [3, 2], sum: 22 },
      { name: 'global_step', dtype: 'int64', shape: [], sum: 7 },
      { name: 'nan', dtype: 'float32', shape: [], sum: Number.NaN },
      { name: 'note', dtype: 'string', shape: [], sum: null },
    ],
  });
  expect(reporter.warnings).toEqual(['nan holds NaN or infinite values.']);
});

test("every sample gives TensorFlow's values, from its folder, its prefix and each of its files", async (context) => {
  needShared(context);
  const kinds = readdirSync(sharedPath('samples/checkpoints')).map((name) => `checkpoints/${name}`);
  for (const dir of [...kinds, 'pretrained/v1', 'pretrained/v2'].map((name) => sharedPath('samples', name))) {
    const { format, prefix, tensors } = JSON.parse(readFileSync(join(dir, 'expected.json'), 'utf8'));
    const variables = tensors.map(([name, dtype, shape, sum]) => {
      return { name, dtype, shape, sum: sum === null ? null : expect.closeTo(sum, 6) };
    });
    for (const name of ['', prefix, ...readdirSync(dir).filter((file) => file !== 'expected.json')]) {
      const found = await inspectCheckpoint(join(dir, name));
      expect(found, join(dir, name)).toMatchObject({ format: format.toLowerCase(), variables });
    }
  }
});

test('partitions are put together in order', async (context) => {
  needShared(context);
  const values = await readAll(sharedPath('samples/checkpoints/v2_partitioned'));
  for (const name of ['conv/weights', 'embedding/weights', 'fc/weights']) {
    expect(values.get(name).data).toEqual(values.get(name).data.map((_, i) => i / 4));
  }
});

test('a frozen graph holds the values of the checkpoint that was made from it', async (context) => {
  needShared(context);
  const frozen = await readAll(sharedPath('samples/pretrained/mobilenet_v1_0.25_128_frozen.pb'));
  const saved = await readAll(sharedPath('samples/pretrained/v2'));
  expect([...frozen.keys()]).toEqual([...saved.keys()]);
  for (const [name, { data }] of saved)
    expect(Buffer.from(frozen.get(name).data.buffer).equals(new Uint8Array(data.buffer))).toBe(true);
});

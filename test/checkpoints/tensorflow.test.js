import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, beforeEach, expect, test } from 'vitest';
import { saveToFolder } from '../../src/checkpoints/folder.js';
import { openCheckpoint } from '../../src/checkpoints/open.js';
import { writeCheckpoint } from '../../src/checkpoints/write.js';
import { tensorValue } from '../../src/graph/values.js';
import { hasPython, needPython, oracle } from '../support/python.js';
import { scratch } from '../support/scratch.js';
import { compressTable, readAll, valuesAt } from './fixtures.js';

const [folder, ours, run] = [scratch(), scratch(), scratch()];
const OURS = {
  types: new Map([
    ['float32', tensorValue([-0, 1e-45, Number.NaN, -Infinity, 0.1, 3], { shape: [2, 1, 3] })],
    ['float64', tensorValue([Math.PI, 1e300], { dtype: 'float64' })],
    ['int32', tensorValue([-(2 ** 31), 7], { dtype: 'int32' })],
    ['int64', tensorValue([-(2n ** 63n), 2n ** 53n + 1n])],
    ['uint8', tensorValue([0, 255], { dtype: 'uint8' })],
    ['bool', tensorValue([true, false])],
    ['string', tensorValue(['', 'róża', 'x'.repeat(300)])],
    ['empty', tensorValue([], { shape: [0, 4] })],
    ['層/重み', tensorValue(2)],
  ]),
  'several index blocks': new Map(
    Array.from({ length: 1500 }, (_, i) => [`${'long/'.repeat(80)}${i}`, tensorValue(i)]),
  ),
  snappy: valuesAt(3),
};
let answer;

beforeAll(async () => {
  if (!hasPython) return;
  const read = Object.fromEntries(Object.keys(OURS).map((key) => [key, join(ours, key)]));
  for (const [key, values] of Object.entries(OURS)) await writeCheckpoint(read[key], values);
  compressTable(`${read.snappy}.index`);
  for (const step of [9, 10]) await saveToFolder(run, step, valuesAt(step));
  answer = await oracle('checkpoints.py', { folder, read, run });
});
beforeEach((context) => needPython(context));

function expectElements({ dtype, data }, values, name) {
  const parse = { string: String, int64: BigInt }[dtype] ?? Number;
  const found = dtype === 'string' ? data.map((bytes) => Buffer.from(bytes).toString('hex')) : [...data];
  expect(found, name).toEqual(values.map(parse));
}

test.for(Object.keys(OURS))('TensorFlow reads our checkpoint value for value: %s', async (key) => {
  expect(Object.keys(answer.read[key]).sort()).toEqual([...OURS[key].keys()].sort());
  for (const [name, value] of OURS[key]) {
    const { values, ...spec } = answer.read[key][name];
    expect(spec).toEqual({ dtype: value.dtype, shape: value.shape });
    expectElements(value, values, name);
  }
  expect(await readAll(join(ours, key))).toEqual(OURS[key]);
});

test('TensorFlow finds the newest checkpoint through our state file', () => {
  expect(answer.latest).toBe(join(run, 'model.ckpt-10'));
});

const WRITTEN = ['types-v1', 'types-v2', 'saver-v1', 'saver-v2', 'saver-v1-sharded', 'saver-v2-sharded'];

test.for(WRITTEN)('we read what TensorFlow writes: %s', async (key) => {
  const checkpoint = await openCheckpoint(join(folder, key));
  expect(checkpoint.format).toBe(/v\d/.exec(key)[0]);
  expect(checkpoint.globalStep).toBe(key.startsWith('saver') ? 42 : null);
  expect([...checkpoint.variables.keys()]).toEqual(Object.keys(answer.written[key]).sort());
  for (const [name, { dtype, shape, values }] of Object.entries(answer.written[key])) {
    expect(checkpoint.variables.get(name)).toMatchObject({ storedDtype: dtype, shape });
    expectElements(await checkpoint.read(name), values, name);
  }
  await checkpoint.close();
});

test.for([1, 2])('a sharded V%i checkpoint opens from each file, and a missing shard is named', async (version) => {
  const dir = join(folder, `saver-v${version}-sharded`);
  const whole = await readAll(dir);
  const names = readdirSync(dir);
  for (const name of [...names, 'model.ckpt-42']) expect(await readAll(join(dir, name)), name).toEqual(whole);
  const shard = names.find((name) => name.includes('00001-of-00002'));
  rmSync(join(dir, shard));
  await expect(readAll(dir)).rejects.toMatchObject({
    code: 'checkpoint-data-missing',
    message: expect.stringContaining(shard),
  });
});

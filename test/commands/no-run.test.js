// The commands that need no dataset and no run.
import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, cli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const slimts = (line) => cli(line.split(' '), { cwd: scratch() });

test('a read-only run directory exits 1, naming it and the way out', async (context) => {
  const dir = scratch();
  chmodSync(dir, 0o555);
  // Permissions do not bind root.
  const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  const reads = spawnSync(process.execPath, ['--check', BIN], user).status === 0;
  if (!reads) context.skip('an ordinary user may not read this checkout');
  const { code, json } = await cli(['train', '--train-dir', dir, '--json'], { cwd: dir, ...user });
  expect([code, json.error.code, readdirSync(dir)]).toEqual([1, 'EACCES', []]);
  expect(json.error.message).toContain(`${dir}: permission denied (EACCES). Check its permissions`);
});

test('nets lists the zoo', async () => {
  expect((await slimts('nets')).stdout).toMatch(/^inception_v3 +299 +inception +.*AuxLogits/m);
});

test("inspect --model prints a net's table", async () => {
  const parameters = 25 * 32 + 32 + (25 * 32 * 64 + 64) + (7 * 7 * 64 * 1024 + 1024) + (1024 * 10 + 10);
  const { stdout } = await slimts('inspect --model lenet --num-classes 10');
  expect(stdout).toMatch(/^LeNet\/fc4\/weights +\[1024,10\] +10,240 +yes$/m);
  expect(stdout).toContain(`${parameters.toLocaleString('en-US')} trainable parameters`);
});

test('bench gives figures that agree with each other', async () => {
  const { json } = await slimts('bench --model tiny --batch-size 2 --steps 3 --json');
  expect(json).toMatchObject({ model: 'tiny', mode: 'train', steps: 3, peakRssMb: expect.any(Number) });
  expect((json.imagesPerSecond * json.msPerStep) / 1000).toBeCloseTo(2, 1);
});

test('engine says which engine is in use', async () => {
  const { json } = await slimts('engine --engine tfjs --json');
  expect(json).toMatchObject({ engine: 'tfjs', library: expect.stringContaining('tfjs'), devices: expect.any(Array) });
  expect((await slimts('engine --engine tfjs')).stdout).toContain(json.version);
});

test('engine install names a --from that is not there', async () => {
  const env = { SLIMTS_CACHE_DIR: scratch() };
  const { code, json } = await cli(['engine', 'install', '--from', 'none.whl', '--json'], { cwd: scratch(), env });
  expect([code, json.error.message]).toEqual([2, expect.stringContaining('none.whl')]);
});

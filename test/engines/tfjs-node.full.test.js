import { execFile, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, beforeEach, expect, test } from 'vitest';
import { engineJob } from '../../src/jobs/engine.js';
import { need, ROOT } from '../support/needs.js';
import { conformance } from './conformance/suite.js';

const canBuild = process.platform === 'linux' && spawnSync('g++', ['--version']).status === 0;

// An optional peer is also looked for in the working folder.
beforeAll(async () => {
  if (!canBuild) return;
  const { stdout } = await promisify(execFile)(process.execPath, [join(ROOT, 'scripts/build-tfjs-node.js')]);
  process.chdir(stdout.trim());
}, 1_200_000);

beforeEach((context) => need(context, canBuild, 'g++ on Linux'));

test('the tfjs engine takes the binding to TensorFlow where it is installed', async () => {
  expect(await engineJob({ engine: 'tfjs' })).toMatchObject({ engine: 'tfjs', library: '@tensorflow/tfjs-node-gpu' });
});

conformance(['tfjs']);

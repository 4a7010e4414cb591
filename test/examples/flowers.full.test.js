import { beforeAll, beforeEach, expect, it } from 'vitest';
import { downloadJob } from '../../src/jobs/download.js';
import { hasShared, needShared, sharedPath } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { runExample } from './run-example.js';

const datasetDir = scratch();

beforeAll(async () => {
  if (hasShared) await downloadJob({ name: 'flowers', from: sharedPath('flowers/flower_photos.tgz'), datasetDir });
});
beforeEach(needShared);

it('flowers-cnn.ts learns Flowers from scratch', async () => {
  const printed = await runExample('flowers-cnn.ts', datasetDir, scratch(), 300);
  expect(printed.examples).toBe(350);
  // The largest of the five classes is a quarter of the photos.
  expect(printed.accuracy).toBeGreaterThan(0.55);
});

it('finetune.ts trains a head about as well as TF-Slim, which reaches 0.81', async () => {
  const checkpoint = sharedPath('samples/pretrained/v1/mobilenet_v1_0.25_128.ckpt');
  const printed = await runExample('finetune.ts', datasetDir, scratch(), checkpoint);
  expect(printed.accuracy).toBeGreaterThanOrEqual(0.79);
});

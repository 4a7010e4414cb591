import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { needShared, sharedPath } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { folderOf, jpegOf, labelled, noise, shardOf } from './shard-files.js';

function train(datasetDir, ...flags) {
  const small = [
    '--model',
    'lenet',
    '--preprocessing',
    'inception',
    '--image-size',
    16,
    '--batch-size',
    4,
    '--steps',
    3,
  ];
  return cli(['train', '--dataset-dir', datasetDir, ...small, '--json', ...flags], { cwd: scratch() });
}

test('each classification dataset from other tools trains, and the detection dataset is named as one', async (context) => {
  needShared(context);
  for (const name of readdirSync(sharedPath('samples/tfrecords'))) {
    const { code, json } = await train(sharedPath('samples/tfrecords', name));
    if (name.includes('detection')) expect([code, json.error.code]).toEqual([2, 'detection-dataset']);
    else
      expect({ name, code, ...json }).toMatchObject({ code: 0, globalStep: 3, losses: { total: expect.any(Number) } });
  }
});

test('training stops on damage, unless --skip-corrupt counts it', async () => {
  const folder = folderOf({ 'train.tfrecord': labelled(0, 1, 0, 1).fill(0, 60, 70) });
  expect(await train(folder)).toMatchObject({ code: 2, json: { error: { code: 'bad-checksum' } } });
  expect(await train(folder, '--skip-corrupt')).toMatchObject({ code: 0, json: { globalStep: 3, skipped: 1 } });
});

test('a JPEG with stray bytes trains, and libjpeg says nothing on stderr', async () => {
  const jpeg = await jpegOf(noise(20, 20));
  const image = Buffer.concat([jpeg.subarray(0, -2), Buffer.alloc(40, 7), jpeg.subarray(-2)]);
  const folder = folderOf({ 'train.tfrecord': shardOf([0, 1].map((label) => ({ image, label }))) });
  expect(await train(folder, '--quiet')).toMatchObject({ code: 0, stderr: '' });
});

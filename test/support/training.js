import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openCheckpoint } from '../../src/checkpoints/open.js';
import { encodePng } from '../../src/io/png.js';
import { folderOf, noise, shardOf } from '../datasets/shard-files.js';
import { scratch } from './scratch.js';

export const COLOURS = ['red', 'green', 'blue'];

/** Noise tinted in the colour of its class, which a net learns in a few dozen steps. */
export function tinted(count, { side = 16, classes = 3, seed = 0 } = {}) {
  return Array.from({ length: count }, (_, i) => {
    const image = noise(side, side, 3, seed * 1000 + i);
    const data = image.data.map((value, at) => (at % 3 === i % classes ? 96 + value / 2 : value / 2));
    return { 'image/encoded': encodePng({ ...image, data }), 'image/format': 'png', 'image/class/label': i % classes };
  });
}

/** A dataset of tinted noise. `files` adds to its files or replaces them. */
export function colours({ train = 48, validation = 21, labels = COLOURS, files, ...options } = {}) {
  const shared = { classes: labels.length, ...options };
  return folderOf({
    'colours_train_00000-of-00001.tfrecord': shardOf(tinted(train, shared)),
    ...(validation && {
      'colours_validation_00000-of-00001.tfrecord': shardOf(tinted(validation, { ...shared, seed: 9 })),
    }),
    'labels.txt': labels.map((name, id) => `${id}:${name}\n`).join(''),
    ...files,
  });
}

export function newRun() {
  return join(scratch(), 'run');
}

/** Every tensor of a checkpoint, by name. */
export async function tensorsOf(pointer) {
  const checkpoint = await openCheckpoint(pointer);
  const tensors = {};
  for (const name of checkpoint.variables.keys()) tensors[name] = (await checkpoint.read(name)).data;
  await checkpoint.close();
  return tensors;
}

/** The names of the tensors that are not the same, bit for bit, in two checkpoints. */
export async function differing(a, b) {
  const [first, second] = [await tensorsOf(a), await tensorsOf(b)];
  const bytes = (data) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const same = (name) => first[name] && second[name] && bytes(first[name]).equals(bytes(second[name]));
  return Object.keys({ ...first, ...second }).filter((name) => !same(name));
}

/** The largest difference between two checkpoints' numbers. */
export async function largestDifference(a, b) {
  const [first, second] = [await tensorsOf(a), await tensorsOf(b)];
  const gap = (name) =>
    first[name].reduce((most, x, i) => Math.max(most, Math.abs(Number(x) - Number(second[name][i]))), 0);
  return Math.max(...Object.keys(first).map(gap));
}

export function rowsOf(run) {
  return readFileSync(join(run, 'metrics.jsonl'), 'utf8').trimEnd().split('\n').map(JSON.parse);
}

/** Options that stop a job, as a signal does, once it has made `step` steps. */
export function stopAt(step) {
  const controller = new AbortController();
  const progress = ({ task, done }) => task === 'train' && done === step && controller.abort();
  return { signal: controller.signal, reporter: { info() {}, warn() {}, progress } };
}

export async function until(holds) {
  while (!holds()) await sleep(2);
}

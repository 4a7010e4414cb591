import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { createReader } from 'tfrecord';
import { encodePng } from '../../../src/io/png.js';
import { convertJob } from '../../../src/jobs/convert.js';
import { scratch } from '../../support/scratch.js';

/** A small PNG that differs for each `n`. */
export function picture(n) {
  return encodePng({ height: 1, width: 2, channels: 1, data: Uint8Array.of(n >> 8, n) });
}

/** A picture for each path. */
export function pictures(...paths) {
  return Object.fromEntries(paths.flat().map((path, n) => [path, picture(n)]));
}

export function numbered(folder, count, extension = 'png') {
  return Array.from({ length: count }, (_, n) => `${folder}/${n}.${extension}`);
}

/** Colour ramps, red from left to right and green from top to bottom, for sharp to encode. */
export function ramps(width, height) {
  const value = (i) => [(Math.floor(i / 3) % width) / width, Math.floor(i / 3 / width) / height, 0.5][i % 3] * 255;
  return sharp(
    Uint8Array.from({ length: width * height * 3 }, (_, i) => value(i)),
    { raw: { width, height, channels: 3 } },
  );
}

/** Writes files into a folder, by default a new one called `photos`. */
export function folderOf(files, root = join(scratch(), 'photos')) {
  mkdirSync(root, { recursive: true });
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}

export function entriesOf(files, prefix = '') {
  return Object.entries(files).map(([path, data]) => ({ path: prefix + path, data }));
}

/** Converts into a new folder, and adds the warnings to the result. */
export async function convert(source, options) {
  const warnings = [];
  const reporter = { info() {}, progress() {}, warn: (text) => warnings.push(text) };
  return { ...(await convertJob({ source, datasetDir: join(scratch(), 'out'), reporter, ...options })), warnings };
}

export function shardsOf(dir, split = '') {
  return readdirSync(dir)
    .filter((name) => name.endsWith('.tfrecord') && name.includes(`_${split}`))
    .sort();
}

export function shardBytes(dir) {
  return Object.fromEntries(shardsOf(dir).map((name) => [name, readFileSync(join(dir, name), 'hex')]));
}

/** The examples of a split, or of all, as the `tfrecord` package reads them. */
export async function examplesIn(dir, split) {
  const examples = [];
  for (const name of shardsOf(dir, split)) {
    const reader = await createReader(join(dir, name));
    for (let example = await reader.readExample(); example; example = await reader.readExample()) {
      const { feature } = example.features;
      const bytes = (key) => Buffer.from(feature[key]?.bytesList.value[0] ?? '');
      const [label, height, width] = ['class/label', 'height', 'width'].map((key) =>
        Number(feature[`image/${key}`].int64List.value[0]),
      );
      const [format, file] = [`${bytes('image/format')}`, `${bytes('image/filename')}`];
      examples.push({ encoded: bytes('image/encoded'), format, file, label, height, width });
    }
  }
  return examples;
}

/** The name of each file's class. */
export async function classesIn({ datasetDir, labels }, split) {
  return Object.fromEntries((await examplesIn(datasetDir, split)).map(({ file, label }) => [file, labels[label]]));
}

export function idxOf(shape, values) {
  const header = Buffer.alloc(4 + 4 * shape.length);
  for (const [i, value] of [0x800 + shape.length, ...shape].entries()) header.writeUInt32BE(value, 4 * i);
  return Buffer.concat([header, Buffer.from(values)]);
}

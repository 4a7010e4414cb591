import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkpointMessage } from '../../src/checkpoints/formats/messages.js';
import { keyOfSlice } from '../../src/checkpoints/formats/slices.js';
import { encodeTable } from '../../src/checkpoints/formats/table.js';
import { parseState } from '../../src/checkpoints/state-file.js';
import { writeCheckpoint } from '../../src/checkpoints/write.js';
import { InputError } from '../../src/errors.js';
import { encodeGraphDef } from '../../src/graph/graph-def.js';
import { bytesOf, sizeOf, tensorValue } from '../../src/graph/values.js';
import { constantNode } from '../../src/graph/wire.js';
import { scratch } from '../support/scratch.js';
import { compressTable, readAll, safetensorsOf, valuesAt } from './fixtures.js';

const RUNS = { seed: 1, numRuns: 400 };
const FLOATS = new Map([...valuesAt(5)].slice(0, 2));
const MIXED = valuesAt(5).set('names', tensorValue(['a', 'bc']));

const edit = fc.record({
  kind: fc.constantFrom('set', 'set', 'set', 'huge', 'insert', 'delete', 'cut'),
  place: fc.noBias(fc.nat(9999)),
  byte: fc.nat(255),
});
const edits = fc.array(edit, { minLength: 1, maxLength: 3 });

function mutate(original, changes) {
  const bytes = [...original];
  for (const { kind, place, byte } of changes) {
    const at = Math.floor((place / 10_000) * bytes.length);
    if (kind === 'set') bytes[at] = byte;
    if (kind === 'huge') bytes.splice(at, 1, 0xff, 0xff, 0xff, 0xff, byte & 0x7f);
    if (kind === 'insert') bytes.splice(at, 0, byte);
    if (kind === 'delete') bytes.splice(at, 1);
    if (kind === 'cut') bytes.length = at;
  }
  return Buffer.from(bytes);
}

/** The values, or undefined after an error that names the file. */
async function outcome(path) {
  try {
    const values = await readAll(path);
    for (const { shape, data } of values.values()) expect(data.length).toBe(sizeOf(shape));
    return values;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toContain(path);
    return undefined;
  }
}

function v1Of(values) {
  const encode = (message) => checkpointMessage('SavedSlices').encode(message).finish();
  const whole = (shape) => ({ extent: shape.map(() => ({ start: 0 })) });
  const tensor = [...values].map(([name, { shape }]) => {
    return { name, type: 1, shape: { dim: shape.map((size) => ({ size })) }, slice: [whole(shape)] };
  });
  const slices = [...values].map(([name, value]) => [
    keyOfSlice(name, whole(value.shape)),
    encode({ data: { data: { floatVal: bytesOf(value) } } }),
  ]);
  return encodeTable(new Map([['', encode({ meta: { tensor } })], ...slices]));
}

async function written(format) {
  const path = join(scratch(), 'weights.ckpt');
  if (format === 'v1') writeFileSync(path, v1Of(FLOATS));
  else await writeCheckpoint(path, MIXED);
  return { path, values: format === 'v1' ? FLOATS : MIXED };
}

test.for([
  ['v1', ''],
  ['v2', '.index'],
  ['v2', '.data-00000-of-00001'],
])('a mutated %s%s gives the right values or a clear error', async ([format, suffix]) => {
  const { path, values } = await written(format);
  expect(await outcome(path)).toEqual(values);
  const original = readFileSync(path + suffix);
  const property = fc.asyncProperty(edits, async (changes) => {
    writeFileSync(path + suffix, mutate(original, changes));
    expect((await outcome(path)) ?? values).toEqual(values);
  });
  await fc.assert(property, RUNS);
});

test.for([
  ['v1', ''],
  ['v2', '.index'],
])('a %s%s block that is wrong under a right checksum never crashes the reader', async ([format, suffix]) => {
  const { path } = await written(format);
  const original = readFileSync(path + suffix);
  const property = fc.asyncProperty(edits, async (changes) => {
    writeFileSync(path + suffix, original);
    compressTable(path + suffix, (block) => mutate(block, changes));
    await outcome(path);
  });
  await fc.assert(property, RUNS);
});

test.for([
  ['frozen.pb', encodeGraphDef([...FLOATS].map(([name, value]) => constantNode(name, value)))],
  ['model.safetensors', safetensorsOf(FLOATS)],
])('a mutated %s, which has no checksums, never crashes the reader', async ([name, original]) => {
  const path = join(scratch(), name);
  writeFileSync(path, original);
  expect(await outcome(path)).toEqual(FLOATS);
  const property = fc.asyncProperty(edits, async (changes) => {
    writeFileSync(path, mutate(original, changes));
    await outcome(path);
  });
  await fc.assert(property, RUNS);
});

test('any tensors come back as they were written', async () => {
  const path = join(scratch(), 'model');
  const tensor = fc.array(fc.nat(3), { maxLength: 3 }).chain((shape) => {
    const length = { minLength: sizeOf(shape), maxLength: sizeOf(shape) };
    return fc.oneof(
      fc.float32Array(length).map((data) => ({ dtype: 'float32', shape, data })),
      fc.bigInt64Array(length).map((data) => ({ dtype: 'int64', shape, data })),
      fc.array(fc.uint8Array(), length).map((data) => ({ dtype: 'string', shape, data })),
    );
  });
  const entries = fc.array(fc.tuple(fc.string({ unit: 'grapheme', minLength: 1 }), tensor));
  const property = fc.asyncProperty(entries, async (pairs) => {
    await writeCheckpoint(path, new Map(pairs));
    expect(await readAll(path)).toEqual(new Map(pairs));
  });
  await fc.assert(property, { ...RUNS, numRuns: 30 });
});

test('a state file gives back any path that TensorFlow escapes', () => {
  const escaped = (byte) => {
    if (byte < 32 || byte > 126) return `\\${byte.toString(8).padStart(3, '0')}`;
    return String.fromCharCode(byte).replace(/["'\\]/, '\\$&');
  };
  const property = fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (path) => {
    expect(parseState(`model_checkpoint_path: "${[...Buffer.from(path)].map(escaped).join('')}"\n`)).toBe(path);
  });
  fc.assert(property, RUNS);
});

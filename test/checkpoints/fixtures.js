import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import snappy from 'snappyjs';
import { onTestFinished, vi } from 'vitest';
import { saveToFolder } from '../../src/checkpoints/folder.js';
import { uint32s, varintReader, varints } from '../../src/checkpoints/formats/messages.js';
import { TABLE_MAGIC } from '../../src/checkpoints/formats/table.js';
import { openCheckpoint } from '../../src/checkpoints/open.js';
import { tensorValue } from '../../src/graph/values.js';
import { maskedCrc32c } from '../../src/io/crc32c.js';
import { scratch } from '../support/scratch.js';

/** A small checkpoint's values, which differ from step to step. */
export function valuesAt(step) {
  return new Map([
    ['fc/biases', tensorValue([step, -step])],
    ['fc/weights', tensorValue([1, 2, 3, 4, 5, step], { shape: [3, 2] })],
    ['global_step', tensorValue(BigInt(step))],
  ]);
}

export async function readAll(pointer, options) {
  const checkpoint = await openCheckpoint(pointer, options);
  try {
    const values = new Map();
    for (const name of checkpoint.variables.keys()) values.set(name, await checkpoint.read(name));
    return values;
  } finally {
    await checkpoint.close();
  }
}

/** A reporter that keeps what it is told. */
export function listener() {
  const [infos, warnings] = [[], []];
  return { infos, warnings, info: (text) => infos.push(text), warn: (text) => warnings.push(text), progress() {} };
}

/** Rewrites a table of one data block with Snappy, as early releases of TensorFlow wrote them. */
export function compressTable(path, change = (block) => block) {
  const table = readFileSync(path);
  // The first position in the footer is that of the block after the data.
  const dataEnd = Number(varintReader(table.subarray(-48)).uint64());
  const blocks = [];
  const append = (content) => {
    const body = Buffer.concat([snappy.compress(Buffer.from(content)), Buffer.of(1)]);
    const offset = Buffer.concat(blocks).length;
    blocks.push(body, uint32s([maskedCrc32c(body)]));
    return varints([offset, body.length - 1]);
  };
  const restarts = uint32s([0, 1]);
  const data = append(change(table.subarray(0, dataEnd - 5)));
  const index = Buffer.concat([varints([0, 1, data.length]), Buffer.of(0xff), data, restarts]);
  const footer = Buffer.concat([append(restarts), append(index)], 40);
  writeFileSync(path, Buffer.concat([...blocks, footer, TABLE_MAGIC]));
}

/** A safetensors file of float32 values, by name. */
export function safetensorsOf(values) {
  let end = 0;
  const header = { __metadata__: { format: 'pt' } };
  for (const [name, { shape, data }] of values) {
    header[name] = { dtype: 'F32', shape, data_offsets: [end, end + data.byteLength] };
    end += data.byteLength;
  }
  const json = Buffer.from(JSON.stringify(header));
  const bytes = [...values.values()].map(({ data }) => new Uint8Array(data.buffer));
  return Buffer.concat([uint32s([json.length, 0]), json, ...bytes]);
}

/** A new folder with a checkpoint for each step. */
export async function runWith(...steps) {
  const dir = scratch();
  for (const step of steps) await saveToFolder(dir, step, valuesAt(step));
  return dir;
}

/** Serves a folder on the loopback address until the test ends. `requests` holds each one's path and headers. */
export async function serveFolder(dir) {
  const requests = [];
  const server = createServer(({ url, headers }, response) => {
    const path = new URL(url, 'http://127.0.0.1').pathname;
    requests.push({ path, headers });
    readFile(join(dir, path)).then(
      (bytes) => response.end(bytes),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  vi.stubEnv('no_proxy', '127.0.0.1');
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

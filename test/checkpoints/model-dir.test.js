import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inService, readVersionsFile } from '../../src/checkpoints/model-dir.js';
import { InputError } from '../../src/errors.js';
import { draws } from '../support/draws.js';
import { scratch } from '../support/scratch.js';

function drawn(seed) {
  const draw = draws('versions', seed);
  const versions = Array.from({ length: draw.int(1, 5) }, (_, i) => ({ version: 3 * i + draw.int(1, 3), why: 'é' }));
  return { draw, stored: { formatVersion: 1, version: draw.pick(...versions).version, versions } };
}

test('versions.json reads the same however an editor saved it', () => {
  const dir = scratch();
  for (let seed = 0; seed < 30; seed++) {
    const { draw, stored } = drawn(seed);
    const text = `${JSON.stringify(stored, null, draw.pick(0, 2, '\t'))}\n`.replaceAll('\n', draw.pick('\n', '\r\n'));
    const [mark, encoding] = draw.pick(['', 'utf8'], ['\ufeff', 'utf8'], ['\ufeff', 'utf16le']);
    writeFileSync(join(dir, 'versions.json'), mark + text, encoding);
    expect(readVersionsFile(dir)).toEqual(stored);
    expect(inService(dir)).toBe(join(dir, 'versions', String(stored.version)));
  }
});

test('a damaged versions.json is named, and never puts an unlisted version in service', () => {
  const dir = scratch();
  const file = join(dir, 'versions.json');
  const outcomes = new Set();
  for (let seed = 0; seed < 300; seed++) {
    const { draw, stored } = drawn(seed);
    const text = JSON.stringify(stored);
    const at = draw.int(0, text.length - 1);
    const stray = draw.pick('', '0', '7', '-', '.5', '"../x"', 'null', '[]', '{');
    writeFileSync(file, text.slice(0, at) + stray + text.slice(at + draw.pick(0, 1, text.length)));
    let read;
    try {
      read = readVersionsFile(dir);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toContain(file);
      outcomes.add(error.code);
    }
    if (!read || read.version === null) continue;
    expect(Number.isSafeInteger(read.version) && read.version > 0).toBe(true);
    expect(read.versions.map(({ version }) => version)).toContain(read.version);
    outcomes.add('read');
  }
  expect([...outcomes]).toEqual(expect.arrayContaining(['bad-model-dir', 'read']));
});

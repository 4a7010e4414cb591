import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { decodeText, readText } from '../../src/io/text.js';
import { scratch } from '../support/scratch.js';

const UNICODE = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
];

test('lines come back the same from every Unicode encoding and line ending', () => {
  const name = fc.string({ unit: 'grapheme', maxLength: 4 }).filter((text) => !text.includes('\uFEFF'));
  const property = fc.property(
    fc.array(name, { minLength: 1 }),
    fc.constantFrom(...UNICODE),
    fc.constantFrom('\n', '\r\n', '\r'),
    (names, encode, end) => {
      const lines = names.map((text, i) => `photos/${i}.jpg,${text}`);
      expect(decodeText(encode(lines.join(end)), 'x')).toBe(lines.join('\n'));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('any bytes give text or a message that names the file', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 40 }), (bytes) => {
    try {
      expect(decodeText(bytes, 'some.csv')).not.toMatch(/[\0\r]/);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toContain('some.csv');
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('reads a legacy code page where the letters leave no doubt', () => {
  expect(decodeText(Buffer.from('0:Gänseblümchen\r\n1:café', 'latin1'), 'x')).toBe('0:Gänseblümchen\n1:café');
});

test('names the line and the flag where the code page is in doubt, and takes the answer', () => {
  const bytes = Buffer.from('a,b\n1,\xf0\xee\xe7\xe0', 'latin1');
  expect(() => decodeText(bytes, 'x.csv', { encodingFlag: '--encoding' })).toThrow(
    /x.csv is not UTF-8.*line 2.*--encoding/,
  );
  expect(decodeText(bytes, 'x', { encoding: 'windows-1251' })).toBe('a,b\n1,роза');
  expect(decodeText(Buffer.of(0x80, 0x9c), 'x', { encoding: 'windows-1252' })).toBe('€œ');
  expect(() => decodeText(bytes, 'x', { encoding: 'klingon' })).toThrow('"klingon" is not an encoding');
});

test('refuses a missing file, a folder, binary data and a file past the limit', async () => {
  const folder = scratch();
  const path = join(folder, 'x');
  await expect(readText(path)).rejects.toMatchObject({ code: 'file-not-found' });
  await expect(readText(folder)).rejects.toThrow('is a folder');
  writeFileSync(path, Buffer.of(0x89, 0x50, 0, 0, 0));
  await expect(readText(path)).rejects.toMatchObject({ code: 'not-text' });
  await expect(readText(path, { maxBytes: 4 })).rejects.toMatchObject({ code: 'file-too-large' });
});

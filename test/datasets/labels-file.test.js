import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatLabels, parseLabels, readLabelsFile } from '../../src/datasets/labels-file.js';
import { InputError } from '../../src/errors.js';
import { folderOf } from './shard-files.js';

const NAMES = ['daisy', 'café', 'ratio 1:2, or so'];
const CLEAN = formatLabels(NAMES);
const read = (content) => readLabelsFile(join(folderOf({ 'labels.txt': content }), 'labels.txt'));

test.for([
  ['as slim writes it', CLEAN],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['a legacy code page', Buffer.from(CLEAN, 'latin1')],
  ['decomposed accents', CLEAN.normalize('NFD')],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['blank rows', `\n${CLEAN.replaceAll('\n', '\n \n')};;\n`],
  ['semicolons', CLEAN.replace(/^(\d):/gm, '$1;')],
  ['tabs', CLEAN.replace(/^(\d):/gm, '$1\t')],
  ['spaces', CLEAN.replace(/^(\d):/gm, '$1 ')],
  ['a title and a header', `My flowers\nID:Name\n${CLEAN}`],
  ["a spreadsheet's quotes", 'id,name,\n0,daisy,\n1,café,\n2,"ratio 1:2, or so",\n'],
  ['another order', CLEAN.split('\n').reverse().join('\n')],
  ['no ids', NAMES.join('\n')],
])('labels.txt with %s gives the same names', async ([, content]) => {
  expect(await read(content)).toEqual(NAMES);
});

test.for([
  ['', /names no classes/],
  [Buffer.from('0:crème brûlée', 'latin1'), /code page cannot be told.*Save it as UTF-8/],
  ['0:a\n0:b', /line 2 repeats the id 0/],
  ['0:a\nb\n2:c', /line 2 \("b"\) has no id/],
  ['0:a\n99999999999:b', /past the limit/],
])('%s is refused with the cause', async ([content, message]) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('names that start with a number stay whole', async () => {
  expect(await read('10 cents\n20 cents\n1 euro')).toEqual(['10 cents', '20 cents', '1 euro']);
});

test('any names are read back as written, and any text is read or refused', () => {
  const name = fc
    .string({ unit: 'grapheme', minLength: 1 })
    .map((text) => text.trim().normalize('NFC'))
    .filter(Boolean);
  const written = fc.property(fc.array(name, { minLength: 1 }), (names) => {
    expect(parseLabels(formatLabels(names), 'f').names).toEqual(names);
  });
  fc.assert(written, { seed: 1, numRuns: 300 });
  const typed = fc.property(fc.string({ unit: fc.constantFrom(...'019:;,\t "\na#') }), (text) => {
    try {
      return parseLabels(text, 'f').names.every((each) => typeof each === 'string' && each !== '');
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(typed, { seed: 1, numRuns: 2000 });
});

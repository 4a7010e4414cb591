import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as slim from '../../src/index.js';
import { needShared, ROOT, sharedPath } from '../support/needs.js';

const page = readFileSync(join(ROOT, 'docs/slim-names.md'), 'utf8');
const rows = Array.from(page.matchAll(/^\| `(\w+)` \| (?:`([\w.]+)`|none) \|(.*)\|$/gm), ([, theirs, ours, note]) => ({
  theirs,
  ours,
  note: note.trim(),
}));

const exported = (path) => path.split('.').reduce((owner, name) => owner?.[name] ?? owner?.prototype?.[name], slim);

/** `a_{b,c}` is `a_b` and `a_c`. */
function expand(pattern) {
  const [group, choices] = pattern.match(/\{(.*?)\}/) ?? [];
  return group ? choices.split(',').flatMap((choice) => expand(pattern.replace(group, choice))) : [pattern];
}

const namesIn = (text) => (text.replace(/\(.*?\)|\w+:|handlers/g, '').match(/(?:\w|\{.*?\})+/g) ?? []).flatMap(expand);

/** The reference abbreviates: a prefix for a row, a suffix for the end of one, and remarks in brackets. */
function namesOfRow(module, text) {
  const [plain, withThresholds = ''] = text.split('each also with `_at_thresholds`:');
  const remarked = (remark) => namesIn(plain.includes(remark) ? plain.split(remark)[0] : '');
  const prefix = module.match(/prefix `(\w+)`/)?.[1] ?? '';
  return [
    ...namesIn(plain),
    ...namesIn(withThresholds).flatMap((name) => [name, `${name}_at_thresholds`]),
    ...remarked('(each also `_fn`)')
      .slice(-2)
      .map((name) => `${name}_fn`),
    ...remarked('(the last three also')
      .slice(-4)
      .map((name) => name.replace('conv', 'convolution')),
  ].map((name) => prefix + name);
}

test('every row is well formed, and names one of TF-Slim once', () => {
  expect(rows).toHaveLength(page.match(/^\| (?!TF-Slim|---)/gm).length);
  expect(new Set(rows.map(({ theirs }) => theirs)).size).toBe(rows.length);
});

test('each of our names is exported, and a row without one has a reason', () => {
  expect(rows.filter(({ ours, note }) => (ours ? typeof exported(ours) !== 'function' : !note))).toEqual([]);
  const inNotes = rows.flatMap(({ note }) => note.match(/\b(?:ops|metrics|losses)\.\w+/g) ?? []);
  expect(inNotes.filter((name) => !exported(name))).toEqual([]);
});

test('the table has exactly the public names of TF-Slim', (context) => {
  needShared(context);
  const [, table] = readFileSync(sharedPath('slim-facts.md'), 'utf8').match(
    /\| Module \| Public names \|\n.*?\n(.*?)\n\n/s,
  );
  const names = table.split('\n').flatMap((line) => namesOfRow(...line.split('|').slice(1, 3)));
  expect(rows.map(({ theirs }) => theirs).toSorted()).toEqual(names.toSorted());
});

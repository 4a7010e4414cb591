import fc from 'fast-check';
import { expect, test } from 'vitest';
import { optionsOf } from '../support/settings.js';

const withYaml = (content, line = 'train') => optionsOf(line, { files: { 'slimts.yaml': content } });

const CLEAN =
  '# Réglages de la nuit\ndataset-dir: données/été\nlearning-rate: 0.01\nexclude: [a, b]\ngrayscale: true\n';
const OPTIONS = { datasetDir: 'données/été', learningRate: 0.01, exclude: ['a', 'b'], grayscale: true };

test.each([
  ['as it is', CLEAN],
  ['with a byte-order mark', `\uFEFF${CLEAN}`],
  ['in UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['in Windows-1252', Buffer.from(CLEAN, 'latin1')],
  ['with CRLF and blank rows', CLEAN.replaceAll('\n', '\r\n\r\n')],
  ['with other spellings', 'datasetDir: données/été\nLearning Rate: "1e-2"\nEXCLUDE: a, b\nuse_grayscale: Yes'],
  ['with no-break spaces', CLEAN.replaceAll(': ', ':\u00a0')],
  ['with an empty setting', `${CLEAN}steps:\n`],
  ['as JSON with tabs', JSON.stringify({ $schema: 'slimts.schema.json', ...OPTIONS }, null, '\t')],
])('reads a config file %s', async (_, content) => {
  expect(await withYaml(content)).toEqual(OPTIONS);
});

test('finds slimts.json, and takes another file from --config or SLIMTS_CONFIG', async () => {
  const files = { 'slimts.json': '{"steps": 1}', 'other.yaml': 'steps: 2' };
  expect((await optionsOf('train', { files })).steps).toBe(1);
  expect((await optionsOf('train --config other.yaml', { files })).steps).toBe(2);
  expect((await optionsOf('train', { files, env: { SLIMTS_CONFIG: 'other.yaml' } })).steps).toBe(2);
  await expect(optionsOf('train --config none.yaml')).rejects.toThrow('none.yaml does not exist');
  await expect(optionsOf('train', { files: { ...files, 'slimts.yaml': '' } })).rejects.toThrow('Both');
});

test('a name that looks like a number stays as written', async () => {
  expect(await withYaml('train-dir: 2024.10\nsplit: no')).toEqual({ trainDir: '2024.10', split: 'no' });
});

test("a command passes over other commands' settings", async () => {
  const content = 'steps: 5\nengine: tfjs\ntrain: {split: all}\neval: {min-accuracy: 0.5}';
  expect(await withYaml(content, 'eval')).toEqual({ engine: 'tfjs', minAccuracy: 0.5 });
});

test.each([
  ['learning-rat: 1', '"learning-rat" in slimts.yaml is not a setting. Did you mean "learning-rate"?'],
  ['trian: {steps: 1}', 'Did you mean "train"?'],
  ['eval: {min-acuracy: 1}', 'in the eval section of slimts.yaml is not a setting. Did you mean "min-accuracy"?'],
  ['steps: many', '"steps" in slimts.yaml is "many"'],
  ['steps: {a: 1}', 'must be a value'],
  ['batch-size: 1\nbatchSize: 2', 'repeats'],
  ['steps: 1\nsteps: 2', 'line 2'],
  ['steps = 1', 'must hold settings such as'],
  ['My settings\nsteps: 1', 'That line reads "My settings"'],
  ['dataset-dir: "C:\\new"', 'no control character'],
  ['config: other.yaml', 'cannot name another'],
  [`# ${'x'.repeat(2 ** 18)}`, 'larger than the limit'],
])('refuses a faulty file, naming the cause: %#', async (content, text) => {
  await expect(withYaml(content)).rejects.toMatchObject({ exitCode: 2, message: expect.stringContaining(text) });
});

test('any edit of a config file gives settings or an InputError', async () => {
  const insert = fc.oneof(fc.constantFrom(...':-[]{}&*!|>"#%@?\n\t', '<<: ', '&a ', '*a', '---\n'), fc.string());
  const ends = ([at, cut, text]) =>
    withYaml(CLEAN.slice(0, at) + text + CLEAN.slice(at + cut)).then(
      () => true,
      (error) => error.exitCode === 2,
    );
  await fc.assert(fc.asyncProperty(fc.tuple(fc.nat(CLEAN.length), fc.nat(9), insert), ends), { seed: 1, numRuns: 120 });
});

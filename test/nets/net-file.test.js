import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { GraphKeys } from '../../src/graph/graph.js';
import { defineNet, resolveNet } from '../../src/nets/index.js';
import { cli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { built } from './reference.js';

/** Writes the files into an empty folder, and returns the path of the first. */
function saved(files) {
  const folder = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return join(folder, Object.keys(files)[0]);
}

async function build(file, options) {
  const net = await resolveNet(file);
  return built([1, 8, 8, 3], (images) => net.build(images, { numClasses: 5, isTraining: true, ...options }));
}

const BODY =
  "slim.fullyConnected(slim.batchNorm(slim.flatten(x)), numClasses, { activationFn: null, scope: 'Logits' })";
const PLAIN = `import * as slim from 'slimts';\nexport default (x, { numClasses }) => ${BODY};\n`;
const TYPED = `import * as slim from 'slimts';
export default slim.nets.defineNet({
  imageSize: 8,
  headScopes: ['Logits'],
  weightDecay: 0.01,
  build: (x: slim.Tensor, { numClasses }) => ({ logits: ${BODY}, endPoints: { input: x } }),
});
`;
/** A copy of slimts installed beside the net, which must not be the one that it gets. */
const OTHER_COPY = {
  'node_modules/slimts/package.json': '{"name":"slimts","main":"index.js"}',
  'node_modules/slimts/index.js': 'exports.other = true;',
};

test('a TypeScript file gives its settings, its name and its path', async () => {
  const file = saved({ 'my net.ts': TYPED });
  expect(await resolveNet(file)).toMatchObject({ name: 'my net', file, imageSize: 8, headScopes: ['Logits'] });
  expect(Object.keys((await build(file)).endPoints)).toEqual(['Logits', 'input']);
});

const FORMS = {
  'a plain function': { 'net.js': PLAIN },
  'an ES module': { 'net.mjs': PLAIN },
  'a module that imports another': {
    'net.js': "export { default } from './inner.js';",
    'inner.js': PLAIN,
    'package.json': '{"type":"module"}',
  },
  CommonJS: { 'net.cjs': `const slim = require('slimts');\nmodule.exports = (x, { numClasses }) => ${BODY};` },
  'a plain object': {
    'net.ts': `import * as slim from 'slimts';\nexport default { build: (x, { numClasses }) => ${BODY} };`,
  },
  'UTF-16 with CRLF': { 'NET.TS': Buffer.from(`\ufeff${TYPED.replaceAll('\n', '\r\n')}`, 'utf16le') },
};

test.for(Object.keys(FORMS))('%s builds with the running copy of slimts', async (form) => {
  const { graph, logits } = await build(saved({ ...FORMS[form], ...OTHER_COPY }));
  expect(logits.shape).toEqual([null, 5]);
  expect(graph.variables.get('Logits/weights').shape).toEqual([192, 5]);
});

test('the mode and the weight decay reach layers that do not ask for them', async () => {
  const file = saved({ 'net.js': PLAIN });
  const counts = ({ graph }) =>
    [GraphKeys.updateOps, GraphKeys.regularizationLosses].map((key) => graph.getCollection(key).length);
  expect(counts(await build(file, { weightDecay: 0.1 }))).toEqual([2, 1]);
  expect(counts(await build(file, { isTraining: false }))).toEqual([0, 0]);
});

test.for([
  ['export const net = 1;', /net\.ts: its default export is not a net/],
  ['export default (x => ;', /net\.ts.*Unexpected token/],
  ["import a from 'no-such-package';\nexport default a;", /net\.ts.*Cannot find module 'no-such-package'$/],
  ['export default () => {\n\n  missing();\n};', /net\.ts:3: missing is not defined/],
  ['export default () => {};', /must return logits of shape \[batch,5\].*but gave undefined/],
  ['export default (x) => x;', /must return logits of shape \[batch,5\].*\[\?,8,8,3\]/],
  ['export default async (x) => x;', /synchronous function/],
  [
    "import { conv2d } from 'slimts';\nexport default (x) => conv2d(x, 4, 3, { strid: 2 });",
    /net\.ts:2: .*Did you mean stride/,
  ],
  ['export default { build() {}, imagesize: 3 };', /Did you mean imageSize/],
])('%j is bad input that names the cause', async ([source, message]) => {
  await expect(build(saved({ 'net.ts': source }))).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(message),
  });
});

test('a path that holds no module is refused', async () => {
  await expect(resolveNet('./no-such-net.ts')).rejects.toThrow(/There is no file .*no-such-net\.ts/);
  await expect(resolveNet('runs/model.ckpt')).rejects.toThrow('weights go to --checkpoint');
});

test.for([
  { imageSize: 0 },
  { channels: 2 },
  { preprocessing: 'resnet' },
  { headScopes: 'Logits' },
  { weightDecay: -1 },
  { build: undefined },
])('defineNet refuses %o', (wrong) => {
  expect(() => defineNet({ build: (x) => x, ...wrong })).toThrow(`for ${Object.keys(wrong)[0]}, not`);
});

test('the CLI loads a net from a folder where slimts is not installed', async () => {
  const cwd = dirname(saved({ 'my-net.ts': TYPED }));
  const { json } = await cli(['inspect', '--model', './my-net.ts', '--num-classes', 2, '--json'], { cwd });
  expect(json).toMatchObject({ kind: 'net', parameters: 192 + 192 * 2 + 2 });
});

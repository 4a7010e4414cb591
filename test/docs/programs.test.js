import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { run } from '../package/checkout.js';
import { ROOT } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { blocksIn } from './pages.js';

const project = scratch();
const programs = blocksIn('ts', 'typescript').map(({ page, number, text }) => ({
  name: `${basename(page, '.md')}-${number}`,
  text,
}));
let complaints = '';

beforeAll(async () => {
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(ROOT, join(project, 'node_modules/slimts'), 'junction');
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', lib: ['es2023'], skipLibCheck: true };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  for (const { name, text } of programs) writeFileSync(join(project, `${name}.ts`), text);
  await run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd: project }).catch((error) => {
    complaints = error.message;
  });
});

test('the programs of the docs compile under strict', () => {
  expect(programs.length).toBeGreaterThan(0);
  expect(complaints).toBe('');
});

test.each(programs)('$name runs in an empty folder', async ({ name }) => {
  const { stderr } = await run(process.execPath, [join(project, `${name}.js`)], { cwd: scratch() });
  expect(stderr).toBe('');
});

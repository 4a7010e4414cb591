// Runs the examples of docs/automation.md as they stand there.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { cachePath } from '../../src/io/cache-dir.js';
import { writeAwkwardDataset } from '../support/awkward-dataset.js';
import { BIN } from '../support/cli.js';
import { need, ROOT } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const page = readFileSync(join(ROOT, 'docs/automation.md'), 'utf8');
const project = scratch();
const blockWith = (text) =>
  [...page.matchAll(/^```\w+\n(.*?)^```/gms)]
    .map(([, block]) => block.replaceAll('/srv/model', project))
    .find((block) => block.includes(text));

/** As cron runs a line: no HOME, no terminal, a short PATH. */
function bare(line, env = {}) {
  const PATH = `${dirname(process.execPath)}:/usr/bin:/bin`;
  const options = { cwd: project, env: { PATH, SLIMTS_CACHE_DIR: cachePath(), ...env }, encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync('/bin/sh', ['-c', line], options);
  return { status, output: stdout + stderr };
}

beforeAll(async () => {
  await writeAwkwardDataset(project);
  const { dataset: _, train, ...rest } = parse(blockWith('# slimts.yaml'));
  const brief = { ...train, steps: 30, 'batch-size': 8, 'learning-rate': 0.01 };
  writeFileSync(join(project, 'slimts.yaml'), stringify({ ...rest, 'dataset-dir': 'data', train: brief }));
  mkdirSync(join(project, 'node_modules/.bin'), { recursive: true });
  symlinkSync(BIN, join(project, 'node_modules/.bin/slimts'));
});

test('the crontab line trains and evaluates in silence, and speaks when the gate is missed', () => {
  const [, line] = /^(?:[\d*]+ ){5}(.*)$/m.exec(blockWith('0 1 * * * cd'));
  expect(bare(line)).toEqual({ status: 0, output: '' });
  expect(readFileSync(join(project, 'eval.xml'), 'utf8')).toContain('tests="2" failures="0"');
  const missed = bare(line, { SLIMTS_MIN_ACCURACY: '1' });
  expect(missed).toEqual({ status: 3, output: expect.stringContaining('below --min-accuracy 1') });
});

test('systemd accepts the service and the timer, and their commands run', (context) => {
  need(context, existsSync('/usr/bin/systemd-analyze'), 'systemd-analyze');
  const units = ['slimts.service', 'slimts.timer'];
  for (const unit of units) writeFileSync(join(project, unit), blockWith(`/${unit}\n`));
  expect(bare(`systemd-analyze verify ${units.map((unit) => `./${unit}`).join(' ')}`)).toEqual({
    status: 0,
    output: '',
  });
  const lines = blockWith('ExecStart').match(/(?<=^ExecStart=).*/gm);
  expect(lines.map((line) => bare(line).status)).toEqual([0, 0]);
});

test("the workflow's commands leave the files that it uploads, and a summary", () => {
  const { steps } = parse(blockWith('runs-on')).jobs.train;
  const lines = steps.flatMap(({ run }) => (run?.startsWith('npx ') ? run.replace('npx ', 'node_modules/.bin/') : []));
  expect(lines.map((line) => bare(line, { GITHUB_STEP_SUMMARY: 'summary.md' }).status)).toEqual([0, 0, 0]);
  const files = steps.at(-1).with.path.trim().split('\n');
  expect(files.filter((file) => existsSync(join(project, file)))).toEqual(['report.html', 'eval.xml']);
  expect(readFileSync(join(project, 'summary.md'), 'utf8')).toContain('slimts eval: passed');
});

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { need } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const PROBE = join(import.meta.dirname, 'probe-command.js');

/** Runs the probe through a shell, so that its streams can be redirected. */
function probe(words, wrap = (line) => line) {
  const cwd = scratch();
  const line = wrap(`"${process.execPath}" "${PROBE}" ${words}`);
  return new Promise((resolve) =>
    execFile('/bin/sh', ['-c', line], { cwd }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr, cwd }),
    ),
  );
}

const logLines = (stderr) => stderr.trim().split('\n').map(JSON.parse);

test('--json prints one whole object on stdout, and logs are one JSON object a line', async () => {
  const { code, stdout, stderr } = await probe('done --json');
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toEqual({ answer: 42, padding: 'x'.repeat(300_000) });
  expect(logLines(stderr)).toMatchObject([
    { level: 'info', msg: 'starting', step: 1, time: expect.stringMatching(/^\d{4}-.*Z$/) },
    { level: 'warn', msg: 'a warning' },
    { msg: 'progress', task: 'train', done: 1, total: 2, loss: 0.5 },
  ]);
});

test('--quiet prints nothing, unless something fails', async () => {
  expect(await probe('done --quiet')).toMatchObject({ code: 0, stdout: '', stderr: '' });
  const { stderr } = await probe('throw InputError --quiet');
  expect(logLines(stderr).map(({ msg }) => msg)).toEqual(['a warning', 'The cause.']);
});

test.each([
  ['SlimError', 1],
  ['InputError', 2],
  ['ThresholdError', 3],
  ['NonFiniteLossError', 4],
  ['RunLockedError', 75],
])('a %s exits %i with its code and message, and no stack trace', async (type, exitCode) => {
  const { code, stdout, stderr } = await probe(`throw ${type} --json`);
  expect(code).toBe(exitCode);
  expect(JSON.parse(stdout)).toEqual({ error: { code: 'some-code', message: 'The cause.' } });
  expect(stderr).not.toContain('probe-command.js');
});

test.each(['defect', 'uncaught'])('a defect exits 1 and logs its stack: %s', async (ending) => {
  const { code, stdout, stderr } = await probe(`${ending} --json`);
  expect([code, JSON.parse(stdout).error.code]).toEqual([1, 'internal']);
  expect(logLines(stderr).at(-1).stack).toContain('probe-command.js');
});

test('a failure of the system exits 1 and names the file', async () => {
  const { code, stdout } = await probe('write missing/file.txt --json');
  expect(code).toBe(1);
  expect(JSON.parse(stdout).error).toEqual({ code: 'ENOENT', message: expect.stringContaining('missing/file.txt') });
});

test('a bad flag is reported as JSON too', async () => {
  const { code, stdout } = await probe('done --sede 1 --json');
  expect(code).toBe(2);
  expect(JSON.parse(stdout).error.message).toContain('Did you mean --seed?');
});

test.each([
  ['closed', (line) => `${line} >&- 2>&-`],
  ['a pipe that nobody reads', (line) => `exec 3>&1; exit $( { { ${line} 2>&1; echo $? >&4; } | true; } 4>&1 )`],
])('the work is done, with exit 0, when stdout and stderr are %s', async (_, wrap) => {
  const { code, cwd } = await probe('touch made --json', wrap);
  expect([code, existsSync(join(cwd, 'made'))]).toEqual([0, true]);
});

test('a result lost to a full disk exits 1', async (context) => {
  need(context, existsSync('/dev/full'), '/dev/full');
  const { code, stderr } = await probe('done --json', (line) => `${line} >/dev/full`);
  expect([code, logLines(stderr).at(-1).code]).toEqual([1, 'ENOSPC']);
});

test('a terminal gets readable lines, a bar and the summary', async (context) => {
  need(context, process.platform === 'linux' && existsSync('/usr/bin/script'), "util-linux's script");
  const { stdout } = await probe('done', (line) => `TERM=xterm script -qec '${line}' /dev/null </dev/null`);
  expect(stdout).toMatch(/INFO.*starting/);
  expect(stdout).toMatch(/train █+░+ 1\/2 steps {2}loss 0.5/);
  expect(stdout).toContain('\r\x1b[KThe answer is 42');
  expect(stdout).not.toContain('{');
});

async function waiting(ending) {
  const child = spawn(process.execPath, [PROBE, ending], { cwd: scratch() });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (seen[name] += text));
  const closed = once(child, 'close');
  const logged = (text) => expect.poll(() => seen.stderr, { timeout: 60_000 }).toContain(text);
  await logged('waiting');
  return { child, seen, closed, logged };
}

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s lets the job end, prints its result and exits %i', async (signal, exitCode) => {
  const { child, seen, closed } = await waiting('wait');
  child.kill(signal);
  expect(await closed).toEqual([exitCode, null]);
  expect(seen.stdout).toBe('The answer is 42\n');
});

test('a second signal ends a job that does not stop', async () => {
  const { child, closed, logged } = await waiting('stuck');
  child.kill('SIGTERM');
  await logged('Send it again');
  await sleep(400);
  child.kill('SIGTERM');
  expect(await closed).toEqual([null, 'SIGTERM']);
});

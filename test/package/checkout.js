import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

/** What `npm test` tells its children about this checkout. A user's shell has none of it. */
const FROM_NPM = /^npm_(package_|lifecycle_|config_(local_|global_)?prefix$)/;
const SHELL_ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !FROM_NPM.test(name))),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

/** Runs a program and gives its output. It rejects, with that output, unless the exit code is 0. */
export function run(program, args, { cwd, env } = {}) {
  const options = { cwd, env: { ...SHELL_ENV, ...env }, maxBuffer: 2 ** 26 };
  return promisify(execFile)(program, args, options).catch((error) => {
    error.message += error.stdout ?? '';
    throw error;
  });
}

/** A copy of the working tree without what git ignores: a fresh clone, but with uncommitted changes. */
export function freshCheckout() {
  const folder = scratch();
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of execFileSync('git', listing, { cwd: ROOT, encoding: 'utf8' }).split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  return folder;
}

/** A folder to use as the whole PATH: one Node, npm, a shell and `others`. So no compiler, Python or pip. */
export function barePath(node = process.execPath, others = []) {
  const folder = scratch();
  symlinkSync(node, join(folder, 'node'));
  for (const name of ['npm', 'sh', ...others]) {
    const places = process.env.PATH.split(delimiter).map((place) => join(place, name));
    symlinkSync(places.find(existsSync), join(folder, name));
  }
  return folder;
}

import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

/** Runs an example as `npx jiti` does, and gives its `name: value` lines by name, in order. */
export async function runExample(name, ...args) {
  const command = [join(ROOT, 'node_modules/jiti/lib/jiti-cli.mjs'), join(ROOT, 'examples', name), ...args];
  const { stdout } = await promisify(execFile)(process.execPath, command.map(String), { cwd: scratch() });
  const lines = [...stdout.matchAll(/^(.+?): (.+)$/gm)];
  return Object.fromEntries(lines.map(([, key, value]) => [key, Number.isNaN(Number(value)) ? value : Number(value)]));
}

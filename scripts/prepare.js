// Installs what a checkout lacks, and builds it. It imports no package, since none may be there yet.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const tsc = join(root, 'node_modules/typescript/bin/tsc');
const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command, args) {
  // npm is a batch file on Windows. Output goes to stderr, which leaves stdout to `npm pack --json`.
  const shell = process.platform === 'win32' && command === 'npm';
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell });
  if (error) console.error(`${command} cannot be run: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

// Within `npm install` the packages are fresh, unless it is a global one, which leaves out the compiler.
const isInstalling = process.env.npm_lifecycle_event === 'prepare';
const isStale = !isInstalling && changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json');
if (isStale || !existsSync(tsc)) {
  const local = ['--global=false', '--location=project', `--prefix=${root}`, '--dry-run=false'];
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', ...local]);
}
run(process.execPath, [tsc, '-p', '.']);

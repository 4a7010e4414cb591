import { spawnSync } from 'node:child_process';

/** The CLI's tests run the built code. Type errors are left to `tsc` in .ci/run, which reports them once. */
export default function build() {
  spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', '.'], { stdio: 'ignore' });
}

// Installs the peers, each once and only when it is needed.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { cachePath } from '../dist/io/cache-dir.js';
import { oraclePython, pythonEnv } from '../scripts/python-env.js';
import { measure, peerPath } from './measure.js';

function once(make) {
  let made;
  return () => (made ??= make());
}

const slimPython = once(oraclePython);
const torchPython = once(
  () => process.env.SLIMTS_BENCH_TORCH_PYTHON ?? pythonEnv(cachePath('bench-torch'), [['torch', 'numpy']]),
);
const tfjsFolder = once(() => {
  const script = fileURLToPath(new URL('../scripts/build-tfjs-node.js', import.meta.url));
  return execFileSync(process.execPath, [script], { encoding: 'utf8', stdio: ['ignore', 'pipe', 2] }).trim();
});
const timed = (job) => JSON.stringify({ ...job, startedAt: Date.now() });

export function slim(script, job, env) {
  return measure(slimPython(), [peerPath(script), timed(job)], { TF_USE_LEGACY_KERAS: '1', ...env });
}

export function torch(job) {
  return measure(torchPython(), [peerPath('torch_step.py'), timed(job)]);
}

export function tfjsNode(job) {
  const folder = tfjsFolder();
  return measure(process.execPath, [peerPath('tfjs-step.js'), timed(job), folder]);
}

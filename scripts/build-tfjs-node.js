// Builds @tensorflow/tfjs-node-gpu without its install script, which downloads an old CUDA build of TensorFlow: the
// binding is compiled with g++ against the pinned wheel instead. Linux only. Run `npm run build` first.
// Prints a folder in slimts's cache from which the package can be required. A second run only prints it.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { TENSORFLOW_VERSION } from '../dist/engines/native/discovery.js';
import { installLibrary } from '../dist/engines/native/install.js';
import { downloadWheel, pinnedWheel } from '../dist/engines/native/wheel.js';
import { extractArchive } from '../dist/io/archive.js';
import { cachePath } from '../dist/io/cache-dir.js';
import { withLock } from '../dist/io/with-lock.js';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
const { version } = createRequire(import.meta.url)('@tensorflow/tfjs-core/package.json');
const say = (message) => console.error(message);
const reporter = { info: say, warn: say, progress() {} };

// Not synchronous, or the lock would go stale.
const run = (program, args, cwd) => promisify(execFile)(program, args, { cwd });

/** The headers of an installed tensorflow package of the same version, else those of the wheel. */
async function tensorflowHeaders(work) {
  const sites = join(import.meta.dirname, '../.venv/lib');
  for (const python of existsSync(sites) ? readdirSync(sites) : []) {
    const site = join(sites, python, 'site-packages');
    const isPinned = existsSync(join(site, `${pinnedWheel().project}-${TENSORFLOW_VERSION}.dist-info`));
    if (isPinned) return join(site, 'tensorflow/include');
  }
  say("Downloading TensorFlow's wheel for its headers");
  const filter = (name) => /^tensorflow\/include\/(tensorflow|tsl|xla)\/.*\.h$/.test(name);
  await extractArchive(await downloadWheel(pinnedWheel(), work), join(work, 'wheel'), { filter });
  return join(work, 'wheel/tensorflow/include');
}

async function build(folder, library) {
  const work = join(folder, 'work');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(work, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  await run('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund', `${PACKAGE}@${version}`], folder);

  const root = join(folder, 'node_modules', PACKAGE);
  const manifest = join(root, 'package.json');
  const binding = createRequire(manifest)('@mapbox/node-pre-gyp').find(manifest);
  const libraries = dirname(library);
  const includes = [await tensorflowHeaders(work), join(dirname(process.execPath), '../include/node')];
  say('Compiling the binding');
  const flags = ['-shared', '-fPIC', '-O2', '-std=c++17', '-w', '-DNODE_GYP_MODULE_NAME=tfjs_binding'];
  const sources = ['binding/tfjs_backend.cc', 'binding/tfjs_binding.cc'];
  // Never unloaded, since TensorFlow's threads outlive an unload.
  const links = [
    library,
    `-Wl,-rpath,${libraries}`,
    '-Wl,-z,nodelete',
    join(libraries, 'libtensorflow_framework.so.2'),
  ];
  const output = join(work, 'tfjs_binding.node');
  await run('g++', [...flags, ...includes.map((path) => `-I${path}`), ...sources, ...links, '-o', output], root);
  mkdirSync(dirname(binding), { recursive: true });
  renameSync(output, binding);
  rmSync(work, { recursive: true });
}

const folder = cachePath(`tfjs-node-${version}-tensorflow-${TENSORFLOW_VERSION}`);
const { path: library } = await installLibrary({ reporter });
// The last thing made is a link to the library that it was built against.
const stamp = join(folder, 'built-against');
await withLock(`${folder}.lock`, reporter, async () => {
  if (existsSync(stamp)) return;
  await build(folder, library);
  symlinkSync(library, stamp);
});
console.log(folder);

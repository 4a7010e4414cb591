#!/usr/bin/env node
// CommonJS on purpose: loading an ES module starts libuv's thread pool, whose size is then fixed.
// Engine calls and image decoding each hold a thread, and file writes must still find one free.
const threads = require('node:os').availableParallelism() + 4;
process.env.UV_THREADPOOL_SIZE = String(Math.max(threads, Number(process.env.UV_THREADPOOL_SIZE) || 0));

if (!require('node:fs').existsSync(`${__dirname}/../dist/cli/main.js`)) {
  console.error(
    'slimts is not built. In a checkout, run `npm run build`. From a git URL, install it again without ' +
      '--ignore-scripts, or install the tarball that `npm pack` makes, which needs no scripts.',
  );
  process.exit(1);
}

import('../dist/cli/main.js').then(({ main }) => main(process.argv.slice(2)));

#!/usr/bin/env node
// CommonJS on purpose: loading an ES module starts libuv's thread pool, whose size is then fixed.
// Engine calls and image decoding each hold a thread, and file writes must still find one free.
const threads = require('node:os').availableParallelism() + 4;
process.env.UV_THREADPOOL_SIZE = String(Math.max(threads, Number(process.env.UV_THREADPOOL_SIZE) || 0));

import('../dist/cli/main.js').then(({ main }) => main(process.argv.slice(2)));

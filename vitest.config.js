import { defineConfig } from 'vitest/config';

// Files named *.full.test.js are slow conformance runs, which `npm run test:full` adds.
const full = process.env.SLIMTS_TEST_FULL === '1';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    exclude: full ? [] : ['test/**/*.full.test.js'],
    globalSetup: ['test/support/build.js'],
    pool: 'forks',
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});

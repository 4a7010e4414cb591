import { defineConfig } from 'vitest/config';

// Files named *.full.test.js are slow conformance runs, which `npm run test:full` adds.
export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.js'],
    exclude: mode === 'full' || process.env.SLIMTS_TEST_FULL === '1' ? [] : ['test/**/*.full.test.js'],
    globalSetup: ['test/support/build.js'],
    pool: 'forks',
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
}));

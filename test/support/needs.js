import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '../..');
const SHARED = process.env.SLIMTS_SHARED_DIR ?? resolve(ROOT, '../shared');

/** Skips a test for want of a tool, with the reason. Under .ci/run, which installs them all, it fails instead. */
export function need(context, present, what) {
  if (present) return;
  if (process.env.SLIMTS_TEST_NO_SKIP === '1') throw new Error(`${what} is missing`);
  context.skip(`${what} is missing`);
}

export const hasShared = existsSync(join(SHARED, 'nets'));

export function sharedPath(...segments) {
  return join(SHARED, ...segments);
}

/** Skips a test that reads the reference material where that is absent. */
export function needShared(context) {
  if (!hasShared) context.skip('the reference material is absent: set SLIMTS_SHARED_DIR');
}

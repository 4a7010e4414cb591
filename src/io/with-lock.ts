import { setTimeout as sleep } from 'node:timers/promises';
import { systemCode } from '../errors.js';
import type { Reporter } from '../reporter.js';

/** A holder touches its lock twice in this time, so an older lock was left by a dead process. */
const STALE_MS = 10_000;

/** Runs `work` while holding the lock folder `lockPath`, after waiting for any other holder. */
export async function withLock<T>(
  lockPath: string,
  reporter: Reporter,
  work: () => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const { lock } = await import('proper-lockfile');
  const onCompromised = () => reporter.warn(`Lost the lock ${lockPath}.`);
  for (let tries = 0; ; tries++) {
    let release: () => Promise<void>;
    try {
      release = await lock(lockPath, { lockfilePath: lockPath, realpath: false, stale: STALE_MS, onCompromised });
    } catch (error) {
      if (systemCode(error) !== 'ELOCKED') throw error;
      if (tries === 10) reporter.info(`Waiting for another process that holds ${lockPath}.`);
      await sleep(200, undefined, { signal });
      continue;
    }
    try {
      return await work();
    } finally {
      await release().catch(() => {});
    }
  }
}

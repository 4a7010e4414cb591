import { existsSync, mkdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { withLock } from '../../src/io/with-lock.js';
import { silentReporter } from '../../src/reporter.js';
import { scratch } from '../support/scratch.js';

test('holders take turns, and a failure releases the lock', async () => {
  const path = join(scratch(), 'lock');
  const events = [];
  const work = async () => {
    events.push('in');
    await sleep(20);
    events.push('out');
    throw new Error('failed');
  };
  await Promise.allSettled([withLock(path, silentReporter, work), withLock(path, silentReporter, work)]);
  expect(events).toEqual(['in', 'out', 'in', 'out']);
  expect(existsSync(path)).toBe(false);
});

test("a signal ends the wait for a live holder, and a dead one's lock is taken over", async () => {
  const path = join(scratch(), 'lock');
  mkdirSync(path);
  await expect(withLock(path, silentReporter, async () => 1, AbortSignal.abort())).rejects.toMatchObject({
    name: 'AbortError',
  });
  utimesSync(path, 0, 0);
  expect(await withLock(path, silentReporter, async () => 1)).toBe(1);
});

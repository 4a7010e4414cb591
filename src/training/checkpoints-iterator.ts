import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { type Checkpoint, verifyCheckpoint } from '../checkpoints/checkpoint.js';
import { seriesAndStep } from '../checkpoints/file-names.js';
import { listCheckpoints } from '../checkpoints/folder.js';
import { openFiles } from '../checkpoints/open-files.js';
import { InputError } from '../errors.js';
import { checkRange } from '../losses/ranges.js';
import { type Reporter, silentReporter } from '../reporter.js';

/** How long to wait for a new checkpoint, and how often to look. */
export interface WaitOptions {
  /** Seconds without a new checkpoint after which waiting ends. By default it never does. */
  readonly timeout?: number;
  /** Seconds between looks at the folder, 1 by default. */
  readonly interval?: number;
  readonly signal?: AbortSignal;
  readonly reporter?: Reporter;
}

/**
 * Gives the newest checkpoint of a folder, then each one that appears after it, once and in order. Each comes open
 * and verified, so a trainer that deletes it does no harm, and is closed when the next is asked for.
 */
export async function* checkpointsIterator(dir: string, options: WaitOptions = {}): AsyncGenerator<Checkpoint, void> {
  const { timeout = Infinity, interval = 1, signal, reporter = silentReporter } = options;
  checkRange('checkpointsIterator', 'above zero', { interval });
  if (timeout !== Infinity) checkRange('checkpointsIterator', 'zero or more', { timeout });
  const open = wholeOpener(dir, reporter);
  let done: string[] = [];
  let deadline = performance.now() + timeout * 1000;
  for (let isFirstLook = true; !signal?.aborted; isFirstLook = false) {
    const listed = await newestFirst(dir);
    done = done.filter((path) => listed.includes(path));
    const waiting = listed.filter((path) => !done.includes(path));
    const checkpoint = await open(isFirstLook ? waiting : waiting.toReversed());
    if (checkpoint) {
      // What is older than this one has had its turn, damaged or not.
      done.push(...waiting.slice(waiting.indexOf(checkpoint.listedAs)));
      try {
        yield checkpoint.opened;
      } finally {
        await checkpoint.opened.close();
      }
      deadline = performance.now() + timeout * 1000;
      continue;
    }
    const left = deadline - performance.now();
    if (left <= 0) return;
    // The wait fails only by the signal, which ends the loop.
    await setTimeout(Math.min(left, interval * 1000), undefined, { signal }).catch(() => {});
  }
}

/** The path of a folder's newest checkpoint, once that is not `last`; undefined after the timeout. */
export async function waitForNewCheckpoint(
  dir: string,
  last?: string,
  options: WaitOptions = {},
): Promise<string | undefined> {
  for await (const { path } of checkpointsIterator(dir, options)) {
    if (last === undefined || resolve(path) !== resolve(last)) return path;
  }
  return undefined;
}

async function newestFirst(dir: string): Promise<string[]> {
  const listed = await listCheckpoints(dir);
  return listed.filter((path) => seriesAndStep(path).series === seriesAndStep(listed[0]).series);
}

/** Opens the first whole one of some checkpoints. A damaged one gets one warning: it may still be being copied. */
function wholeOpener(dir: string, reporter: Reporter) {
  const warned = new Set<string>();
  return async (paths: readonly string[]): Promise<{ opened: Checkpoint; listedAs: string } | undefined> => {
    for (const path of paths) {
      let opened: Checkpoint | undefined;
      try {
        opened = await openFiles(path);
        await verifyCheckpoint(opened);
        return { opened, listedAs: path };
      } catch (error) {
        await opened?.close();
        const wasDeleted = !(await listCheckpoints(dir)).includes(path);
        if (wasDeleted) continue;
        if (!(error instanceof InputError) || error.code === 'checkpoint-unreadable') throw error;
        if (!warned.has(path)) reporter.warn(`Passing over ${path}. ${error.message}`);
        warned.add(path);
      }
    }
    return undefined;
  };
}

import { statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, join, win32 } from 'node:path';
import { InputError } from '../errors.js';
import type { TensorValue } from '../graph/values.js';
import { type Reporter, silentReporter } from '../reporter.js';
import { type Checkpoint, type CheckpointHints, verifyCheckpoint } from './checkpoint.js';
import { namesIn, STATE_FILE, seriesAndStep, V1_SHARD_SUFFIX, V2_SUFFIX } from './file-names.js';
import { StoredFile } from './formats/stored-file.js';
import { endsAsTable, isFile, openFiles } from './open-files.js';
import { readState, writeState } from './state-file.js';
import { writeCheckpoint } from './write.js';

const SERIES = 'model.ckpt';
const OWN_FILE = /^model\.ckpt-(0|[1-9]\d*)\.(index|meta|data-\d{5}-of-\d{5})$/;
const OWN_TEMPORARY = /^\.(checkpoint|model\.ckpt-\d+\.(index|data-\d{5}-of-\d{5}))\.[0-9a-f]{8}\.tmp$/;
const NEVER_V1 = /\.(meta|jsonl?|txt|pb|pbtxt|ya?ml|jpe?g|png|tfrecord|safetensors)$|\.data-\d|tfevents/i;

/** The options of `saveToFolder`. */
export interface SaveOptions {
  /** How many checkpoints to keep, 5 by default; 0 keeps all. */
  readonly keep?: number;
}

/** Saves `dir`/model.ckpt-`step`, and only then removes old ones. A kill at any moment leaves the folder loadable. */
export async function saveToFolder(
  dir: string,
  step: number,
  values: ReadonlyMap<string, TensorValue>,
  { keep = 5 }: SaveOptions = {},
): Promise<string> {
  if (!Number.isSafeInteger(step) || step < 0) throw new InputError('bad-value', `${step} is not a training step.`);
  if (!(keep >= 0)) throw new InputError('bad-value', `Cannot keep ${keep} checkpoints. Give 0 to keep all.`);
  const remove = (names: string[]) => Promise.all(names.map((name) => rm(join(dir, name), { force: true })));
  await remove((await namesIn(dir)).filter((name) => OWN_TEMPORARY.test(name)));
  const prefix = join(dir, `${SERIES}-${step}`);
  await writeCheckpoint(prefix, values);

  const own = (await namesIn(dir)).filter((name) => OWN_FILE.test(name));
  const stepOf = (name: string) => Number(OWN_FILE.exec(name)?.[1]);
  const steps = own.filter((name) => name.endsWith('.index')).map(stepOf);
  // A later step is one that this run went back from, so it counts as older than all the others.
  steps.sort((a, b) => Number(a > step) - Number(b > step) || b - a);
  const kept = steps.slice(0, keep || undefined);
  await writeState(
    dir,
    kept.map((each) => `${SERIES}-${each}`),
  );
  const old = own.filter((name) => !kept.includes(stepOf(name)));
  await remove(old.filter((name) => name.endsWith('.index')));
  await remove(old);
  return prefix;
}

/**
 * The V1 and V2 checkpoints in a folder, newest first. Files decide which there are, and their steps the order.
 * Among several series, such as `a.ckpt-N` and `b.ckpt-N`, the one that the state file names comes first.
 */
export async function listCheckpoints(dir: string): Promise<string[]> {
  const names = (await namesIn(dir)).filter((name) => !name.startsWith('.') && name !== STATE_FILE);
  const found = new Set<string>();
  for (const name of names) {
    const path = join(dir, name);
    if (name.endsWith('.index')) found.add(path.replace(V2_SUFFIX, ''));
    else if (await isV1(path)) found.add(path.replace(/-\d{5}(-of-\d{5})$/, '-00000$1'));
  }
  const stated = await statedName(dir);
  const current = stated && seriesAndStep(stated).series;
  const described = [...found].map((path) => ({ path, ...seriesAndStep(path) }));
  described.sort(
    (a, b) => Number(b.series === current) - Number(a.series === current) || (b.step ?? -1) - (a.step ?? -1),
  );
  return described.map(({ path }) => path);
}

/** State files hold paths from other machines, so only the name counts. */
export async function statedName(dir: string): Promise<string | undefined> {
  const stated = await readState(dir);
  return stated && win32.basename(stated).replace(V2_SUFFIX, '').replace(V1_SHARD_SUFFIX, '');
}

async function isV1(path: string): Promise<boolean> {
  if (NEVER_V1.test(basename(path)) || !isFile(path)) return false;
  if (/\.ckpt(-\d+)?$/.test(path)) return true;
  let file: StoredFile | undefined;
  try {
    file = new StoredFile(path);
    return await endsAsTable(file);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  } finally {
    file?.close();
  }
}

/**
 * Opens a folder's newest checkpoint whose checksums all hold, with a warning for each damaged one passed over.
 * Gives undefined where the folder has no checkpoints, and fails where all are damaged.
 */
export async function openNewestWhole(
  dir: string,
  options: { readonly reporter?: Reporter; readonly hints?: CheckpointHints } = {},
): Promise<Checkpoint | undefined> {
  const listed = await listCheckpoints(dir);
  const faults: InputError[] = [];
  for (const path of listed.filter((each) => seriesAndStep(each).series === seriesAndStep(listed[0]).series)) {
    let checkpoint: Checkpoint | undefined;
    try {
      checkpoint = await openFiles(path, options.hints);
      await verifyCheckpoint(checkpoint);
      const { reporter = silentReporter } = options;
      for (const fault of faults)
        reporter.warn(`Using ${path}, because a newer checkpoint is damaged. ${fault.message}`);
      return checkpoint;
    } catch (error) {
      await checkpoint?.close();
      if (!(error instanceof InputError) || error.code === 'checkpoint-unreadable') throw error;
      // A trainer has replaced it since the listing.
      if (!isPresent(path) && (await listCheckpoints(dir))[0] !== listed[0]) return openNewestWhole(dir, options);
      faults.push(error);
    }
  }
  if (faults.length > 1) {
    const causes = faults.map(({ message }) => message).join('\n');
    throw new InputError('checkpoint-damaged', `All ${faults.length} checkpoints in ${dir} are damaged.\n${causes}`);
  }
  if (faults.length) throw faults[0];
  return undefined;
}

function isPresent(path: string): boolean {
  return [path, `${path}.index`].some((file) => statSync(file, { throwIfNoEntry: false }));
}

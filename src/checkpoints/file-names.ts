import { readdir } from 'node:fs/promises';
import { basename } from 'node:path';
import { InputError, systemCode } from '../errors.js';

export const STATE_FILE = 'checkpoint';

/** What follows the prefix in the names of a V2 checkpoint's files. */
export const V2_SUFFIX = /\.(index|meta|data-\d{5}-of-\d{5})$/;

/** What follows the prefix in the name of a V1 shard. State files write `?????` for its number. */
export const V1_SHARD_SUFFIX = /-[\d?]{5}-of-(\d{5})$/;

export function shardSuffix(shard: number, count: number): string {
  return `-${String(shard).padStart(5, '0')}-of-${String(count).padStart(5, '0')}`;
}

export function dataFileOf(prefix: string, shard: number, count: number): string {
  return `${prefix}.data${shardSuffix(shard, count)}`;
}

/** Splits `model.ckpt-200` into the series `model.ckpt` and its step. */
export function seriesAndStep(path: string): { series: string; step: number | null } {
  const name = basename(path).replace(V1_SHARD_SUFFIX, '');
  const [, before, digits, after = ''] = /^(.*)-(\d+)(\.ckpt)?$/.exec(name) ?? [];
  return digits ? { series: before + after, step: Number(digits) } : { series: name, step: null };
}

/** The sorted names in a folder; none if it does not exist. */
export async function namesIn(dir: string): Promise<string[]> {
  try {
    return (await readdir(dir)).sort();
  } catch (error) {
    const code = systemCode(error);
    if (code === 'ENOENT' || code === 'ENOTDIR') return [];
    if (code !== 'EACCES') throw error;
    throw new InputError('checkpoint-unreadable', `${dir} may not be listed by this user. Change its permissions.`);
  }
}

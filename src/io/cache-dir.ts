import { accessSync, constants, statSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { makeFolder } from './make-folder.js';

/** A path inside slimts's cache: `SLIMTS_CACHE_DIR`, else the platform's cache folder, else a private temporary one. */
export function cachePath(...segments: string[]): string {
  const chosen = process.env.SLIMTS_CACHE_DIR;
  return join(chosen ? resolve(chosen) : (platformCache() ?? temporaryCache()), ...segments);
}

function platformCache(): string | undefined {
  try {
    // Without HOME, as under cron, homedir() asks the user database.
    const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
    let root = XDG_CACHE_HOME || join(homedir(), '.cache');
    if (process.platform === 'darwin') root = join(homedir(), 'Library', 'Caches');
    if (process.platform === 'win32') root = LOCALAPPDATA || join(homedir(), 'AppData', 'Local');
    const folder = join(root, 'slimts');
    makeFolder(folder);
    accessSync(folder, constants.R_OK);
    return folder;
  } catch {
    return undefined;
  }
}

function temporaryCache(): string {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `slimts-cache-${user ?? 'user'}`);
  makeFolder(folder, 0o700);
  // Native libraries are loaded from the cache, so it must be ours.
  if (user !== undefined && statSync(folder).uid !== user) {
    throw new InputError('cache-not-owned', `${folder} belongs to another user. Set SLIMTS_CACHE_DIR to your own.`);
  }
  return folder;
}

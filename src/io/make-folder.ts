import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { systemCode } from '../errors.js';

/**
 * Makes a folder and its parents, and returns the outermost one that was not there. Node's own recursive mkdir never
 * returns where the parent exists but takes no children, as under /proc or in a working directory that has been deleted.
 */
export function makeFolder(path: string, mode?: number): string | undefined {
  try {
    return makeUnlessThere(path, mode);
  } catch (error) {
    if (systemCode(error) !== 'ENOENT' || dirname(path) === path) throw error;
    const parent = makeFolder(dirname(path), mode);
    const own = makeUnlessThere(path, mode);
    return parent ?? own;
  }
}

function makeUnlessThere(path: string, mode: number | undefined): string | undefined {
  try {
    mkdirSync(path, { mode });
    return path;
  } catch (error) {
    // A read-only file system may refuse before it notices that the folder is there.
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw error;
    return undefined;
  }
}

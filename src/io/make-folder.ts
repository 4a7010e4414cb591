import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { systemCode } from '../errors.js';

/**
 * Makes a folder and its parents. Node's own recursive mkdir never returns where the parent exists but takes no
 * children, as under /proc or in a working directory that has been deleted.
 */
export function makeFolder(path: string): void {
  try {
    makeUnlessThere(path);
  } catch (error) {
    if (systemCode(error) !== 'ENOENT' || dirname(path) === path) throw error;
    makeFolder(dirname(path));
    makeUnlessThere(path);
  }
}

function makeUnlessThere(path: string): void {
  try {
    mkdirSync(path);
  } catch (error) {
    // A read-only file system may refuse before it notices that the folder is there.
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw error;
  }
}

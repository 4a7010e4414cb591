import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf, systemCode } from '../errors.js';
import { decodeText } from '../io/text.js';

/** The one file of a model's folder that says what holds. Replacing it is what promotes a version. */
export const VERSIONS_FILE = 'versions.json';
export const VERSIONS_FOLDER = 'versions';
export const VERSIONS_FORMAT = 1;

export function versionDir(modelDir: string, version: number): string {
  return join(modelDir, VERSIONS_FOLDER, String(version));
}

/** What a model's folder says of itself. Undefined for any other folder. */
export function readVersionsFile(dir: string): { version: number | null; versions: unknown[] } | undefined {
  const path = join(dir, VERSIONS_FILE);
  let stored: Record<string, unknown>;
  try {
    stored = Object(JSON.parse(decodeText(readFileSync(path), path)));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '')) return undefined;
    throw error instanceof SyntaxError ? damagedVersions(dir, messageOf(error)) : error;
  }
  const { formatVersion, version, versions } = stored;
  if (formatVersion === undefined) return undefined;
  if (Number(formatVersion) > VERSIONS_FORMAT) {
    const formats = `format ${formatVersion}, and this slimts reads format ${VERSIONS_FORMAT}`;
    throw new InputError('newer-run-format', `${path} has ${formats}. Upgrade slimts to use this model.`);
  }
  const isListed = Array.isArray(versions) && (version === null || versions.some((each) => each?.version === version));
  if (!isListed || !versions.every((each) => Number.isSafeInteger(each?.version) && each.version > 0)) {
    throw damagedVersions(dir, '"version" must be one of the whole numbers in "versions"');
  }
  return { ...stored, version: version as number | null, versions };
}

export function damagedVersions(dir: string, cause: string): InputError {
  const cure = `Mend it, or restore it from a copy. Each folder in ${join(dir, VERSIONS_FOLDER)} is a whole run.`;
  return new InputError('bad-model-dir', `${join(dir, VERSIONS_FILE)} is damaged: ${cause}. ${cure}`);
}

/** The run that a model's folder has in service. Any other path stands for itself. */
export function inService(path: string): string {
  const stored = readVersionsFile(path);
  if (!stored) return path;
  if (stored.version !== null) return versionDir(path, stored.version);
  const cure = '"slimts retrain" puts one there once a candidate passes its gates.';
  throw new InputError('checkpoint-not-found', `${path} has no version in service yet. ${cure}`);
}

import { join } from 'node:path';
import { InputError } from '../errors.js';
import { writeAtomically } from '../io/atomic-write.js';
import { readText } from '../io/text.js';
import { STATE_FILE } from './file-names.js';

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\', '"': '"', "'": "'", n: '\n', t: '\t', r: '\r' };

/** The checkpoint that a folder's state file calls its newest, as written there. A file that says none is ignored. */
export async function readState(dir: string): Promise<string | undefined> {
  try {
    return parseState(await readText(join(dir, STATE_FILE)));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function parseState(text: string): string | undefined {
  const quoted = /^[ \t]*model_checkpoint_path[ \t]*:[ \t]*(["'])(.*)\1/im.exec(text)?.[2];
  // A Windows path typed by hand has single backslashes, which escape nothing.
  if (!quoted || /^([a-z]:|\.*)\\[^\\0-7"']/i.test(quoted)) return quoted || undefined;
  // Protocol buffers' text format writes each byte beyond ASCII as three octal digits.
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-3][0-7]{2}|.)/g, (whole, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? whole),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

/** Lists checkpoints, given newest first, by their bare names, so that the folder can be moved. */
export function writeState(dir: string, names: readonly string[]): Promise<void> {
  const all = names.toReversed().map((name) => `all_model_checkpoint_paths: "${name}"\n`);
  return writeAtomically(join(dir, STATE_FILE), `model_checkpoint_path: "${names[0]}"\n${all.join('')}`);
}

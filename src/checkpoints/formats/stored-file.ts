import { closeSync, fstatSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { InputError, systemCode } from '../../errors.js';
import { damaged } from '../checkpoint.js';

/** The most that is read in one piece: a tensor, a block or a graph. Protocol buffers end there too. */
export const MAX_PIECE_BYTES = 2 ** 31 - 1;

/** Below this a trip to the thread pool costs more than the read. */
const BLOCKING_READ_BYTES = 1 << 20;

const readOffThread = promisify(read);

/** An open file of a checkpoint. No read goes past its end, whatever a damaged length asks for. */
export class StoredFile {
  readonly size: number;
  #descriptor: number | undefined;

  constructor(readonly path: string) {
    try {
      this.#descriptor = openSync(path, 'r');
    } catch (error) {
      const code = systemCode(error);
      if (code === 'ENOENT') throw new InputError('checkpoint-not-found', `${path} does not exist. Check the path.`);
      if (code !== 'EACCES') throw error;
      throw new InputError('checkpoint-unreadable', `${path} may not be read by this user. Change its permissions.`);
    }
    this.size = fstatSync(this.#descriptor).size;
  }

  /** Fails unless the file holds these bytes. `what` names them in the message. */
  expect(offset: number, length: number, what: string): void {
    if (!(offset >= 0 && length >= 0 && Number.isSafeInteger(offset + length))) {
      throw damaged(this.path, `${what} has an impossible position`);
    }
    if (offset + length > this.size) {
      throw damaged(this.path, `it is cut off at ${this.size} bytes, and ${what} ends at byte ${offset + length}`);
    }
  }

  async read(offset: number, length: number, what: string): Promise<Buffer> {
    this.expect(offset, length, what);
    if (length > MAX_PIECE_BYTES) {
      const message = `${this.path}: ${what} takes ${length} bytes, and the limit is 2 GiB. Save it in partitions.`;
      throw new InputError('checkpoint-too-large', message);
    }
    const bytes = Buffer.allocUnsafeSlow(length);
    for (let done = 0; done < length; ) {
      if (this.#descriptor === undefined) throw new InputError('checkpoint-closed', `${this.path} has been closed.`);
      const request = [this.#descriptor, bytes, done, length - done, offset + done] as const;
      const count = length < BLOCKING_READ_BYTES ? readSync(...request) : (await readOffThread(...request)).bytesRead;
      if (count === 0) throw damaged(this.path, `it was cut off while ${what} was being read`);
      done += count;
    }
    return bytes;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}

/** Opens a file that will be closed with its checkpoint. */
export type OpenFile = (path: string) => Promise<StoredFile>;

/** What people get in place of weights, by its first bytes, with the way out. */
const IMPOSTORS: readonly (readonly [code: string, start: RegExp, explanation: string])[] = [
  ['git-lfs-pointer', /^version https:\/\/git-lfs/, 'a Git LFS pointer, not the file itself. Run `git lfs pull`'],
  ['git-annex-pointer', /^\/annex\/objects\//, 'a git-annex pointer, not the file itself. Run `git annex get`'],
  ['not-a-checkpoint', /^\s*<(!doctype|html|\?xml)/i, 'a web page, not a checkpoint. Download the raw file'],
  ['not-a-checkpoint', /^\x89HDF\r\n/, 'a Keras HDF5 file. Save its weights as a TensorFlow checkpoint'],
];

export async function refuseImpostor(file: StoredFile): Promise<void> {
  const start = (await file.read(0, Math.min(file.size, 64), 'its start')).toString('latin1');
  for (const [code, pattern, explanation] of IMPOSTORS) {
    if (pattern.test(start.replace(/^\xef\xbb\xbf/, ''))) throw new InputError(code, `${file.path} is ${explanation}.`);
  }
}

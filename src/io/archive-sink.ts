import * as fs from 'node:fs';
import { dirname, isAbsolute, join, posix, relative, sep } from 'node:path';
import { InputError, SlimError, systemCode } from '../errors.js';
import { makeFolder } from './make-folder.js';

/** ImageNet has 1.4 million images. */
const MAX_ENTRIES = 2_000_000;
/** Flushing thousands of small files one by one would take longer than unpacking them. */
const FLUSH_FROM_BYTES = 2 ** 20;

export interface SinkOptions {
  readonly maxBytes: number;
  readonly filter?: (entryName: string) => boolean;
  /** The flag that sets `maxBytes`, where there is one. */
  readonly limitFlag?: string;
}

/** Writes an archive's entries below `root`, and nowhere else. Links come last, so nothing is written through one. */
export class ArchiveSink {
  private entries = 0;
  private bytes = 0;
  private file?: { readonly descriptor: number; readonly size: number };
  private lastFolder = '';
  private readonly links = new Map<string, string>();
  private readonly room: number;

  constructor(
    readonly archive: string,
    private readonly root: string,
    private readonly options: SinkOptions,
  ) {
    const { bavail, blocks, bsize } = fs.statfsSync(root);
    this.room = blocks > 0 ? bavail * bsize : Number.POSITIVE_INFINITY;
  }

  /** The entry's name with forward slashes and no `./`, or undefined if it is not wanted. */
  admit(entryName: string): string | undefined {
    if (++this.entries > MAX_ENTRIES) {
      const message = `${this.archive} has more than ${MAX_ENTRIES} entries. Unpack it yourself and give the folder.`;
      throw new InputError('archive-too-large', message);
    }
    const name = this.inside(entryName);
    return name && (this.options.filter?.(name) ?? true) ? name : undefined;
  }

  /** Counts a size that the archive declares, before any of it is written. */
  reserve(size: number): void {
    const { maxBytes, limitFlag } = this.options;
    this.bytes += size;
    if (this.bytes > maxBytes) {
      const advice = limitFlag ? `raise ${limitFlag}` : 'unpack it yourself and give the folder';
      const message = `${this.archive} unpacks to more than the limit of ${maxBytes} bytes. If you trust it, ${advice}.`;
      throw new InputError('archive-too-large', message);
    }
    if (this.bytes > this.room) {
      const message = `${this.archive} unpacks to more than the ${this.room} bytes free in ${dirname(this.root)}. Make room.`;
      throw new SlimError('disk-full', message);
    }
  }

  folder(name: string): void {
    if (name === this.lastFolder) return;
    this.placing(name, () => makeFolder(join(this.root, name)));
    this.lastFolder = name;
  }

  open(name: string, size: number, mode = 0): void {
    this.folder(posix.dirname(name));
    const descriptor = this.placing(name, () => fs.openSync(join(this.root, name), 'w', mode & 0o100 ? 0o777 : 0o666));
    this.file = { descriptor, size };
  }

  write(chunk: Uint8Array): void {
    if (this.file) fs.writeFileSync(this.file.descriptor, chunk);
  }

  close(): void {
    const { file } = this;
    if (!file) return;
    this.file = undefined;
    try {
      if (file.size >= FLUSH_FROM_BYTES) fs.fsyncSync(file.descriptor);
    } finally {
      fs.closeSync(file.descriptor);
    }
  }

  hardLink(name: string, target: string): void {
    const source = join(this.root, this.inside(target));
    // The filter may have left the target out.
    const stats = fs.statSync(source, { throwIfNoEntry: false });
    if (!stats?.isFile()) return;
    this.reserve(stats.size);
    this.folder(posix.dirname(name));
    this.placing(name, () => fs.copyFileSync(source, join(this.root, name)));
  }

  symbolicLink(name: string, target: string): void {
    const slashed = target.replaceAll('\\', '/');
    if (isRooted(slashed) || posix.join(posix.dirname(name), slashed).split('/')[0] === '..') {
      throw this.unsafe(`${name} -> ${target}`);
    }
    this.folder(posix.dirname(name));
    this.links.set(name, slashed);
  }

  /** Makes the symbolic links. A chain of them can leave the folder though none does alone, so each is resolved. */
  finish(): void {
    const root = fs.realpathSync.native(this.root);
    for (const [name, target] of this.links) this.placing(name, () => fs.symlinkSync(target, join(root, name)));
    for (const [name, target] of this.links) {
      const path = join(root, name);
      if (!fs.existsSync(path)) {
        fs.unlinkSync(path);
        continue;
      }
      const way = relative(root, fs.realpathSync.native(path));
      if (way.split(sep)[0] === '..' || isAbsolute(way)) throw this.unsafe(`${name} -> ${target}`);
    }
  }

  damaged(cause: string): InputError {
    const message = `${this.archive} is damaged or cut off (${cause}). Download or copy it again.`;
    return new InputError('archive-damaged', message);
  }

  private inside(entryName: string): string {
    const slashed = entryName.replaceAll('\\', '/');
    const segments = slashed.split('/').filter((segment) => segment !== '' && segment !== '.');
    const rooted = segments.length > 0 && isRooted(slashed);
    if (rooted || segments.includes('..') || slashed.includes('\0')) throw this.unsafe(entryName);
    return segments.join('/');
  }

  private placing<T>(name: string, action: () => T): T {
    try {
      return action();
    } catch (error) {
      const code = systemCode(error) ?? '';
      if (!['EEXIST', 'EISDIR', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'].includes(code)) throw error;
      throw this.damaged(`the name ${JSON.stringify(name.slice(0, 200))} is too long or clashes with another`);
    }
  }

  private unsafe(entry: string): InputError {
    return new InputError(
      'archive-unsafe',
      `${this.archive} has an entry that points outside its folder: ${JSON.stringify(entry)}. Nothing was unpacked. ` +
        'If you trust it, unpack it yourself and give the folder.',
    );
  }
}

function isRooted(path: string): boolean {
  return /^(\/|[a-z]:\/)/i.test(path);
}

import { type FileHandle, open } from 'node:fs/promises';

/** How long bytes may wait in memory, so that someone watching the file sees them soon. */
const WRITE_EVERY_MS = 1000;

/** A log file that is cheap to add to. A failed write is thrown by the next `flush`, and nothing is written after it. */
export class AppendFile {
  readonly #path: string;
  readonly #file: FileHandle;
  #pending: Uint8Array[] = [];
  #written: Promise<void> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;
  #closed: Promise<void> | undefined;

  private constructor(path: string, file: FileHandle) {
    this.#path = path;
    this.#file = file;
  }

  static async open(path: string): Promise<AppendFile> {
    return new AppendFile(path, await open(path, 'a'));
  }

  append(bytes: Uint8Array): void {
    this.#pending.push(bytes);
    this.#timer ??= setTimeout(() => this.#write().catch(() => {}), WRITE_EVERY_MS).unref();
  }

  /** Resolves when all that was appended is on the disk. */
  async flush(): Promise<void> {
    try {
      await this.#write();
      await this.#file.datasync();
    } catch (error) {
      // Errors from an open handle, ENOSPC among them, name no file.
      throw Object.assign(error as Error, { path: this.#path });
    }
  }

  close(): Promise<void> {
    this.#closed ??= this.flush().finally(() => this.#file.close());
    return this.#closed;
  }

  #write(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const bytes = Buffer.concat(this.#pending.splice(0));
    this.#written = this.#written.then(() => this.#file.appendFile(bytes));
    return this.#written;
  }
}

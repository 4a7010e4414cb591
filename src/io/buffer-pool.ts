/** Lends large buffers again and again. V8 collects its whole heap after every few dozen megabytes of new ones. */
export class BufferPool {
  readonly #free: ArrayBuffer[] = [];

  /** A buffer of at least this size, with anything in it. */
  take(bytes: number): ArrayBuffer {
    const free = this.#free.pop();
    return free && free.byteLength >= bytes ? free : Buffer.allocUnsafeSlow(bytes).buffer;
  }

  /** Takes back a buffer that nothing reads any more. */
  give(buffer: ArrayBufferLike): void {
    this.#free.push(buffer as ArrayBuffer);
  }
}

import koffi from 'koffi';
import { cFunction } from './c-library.js';

export type Pointer = bigint;

/** V8 counts each view of native memory as an allocation, and collects its whole heap after every 64 MB of them. */
const memcpy = cFunction<[Pointer | Uint8Array, Pointer | Uint8Array, number], void>(
  'void memcpy(void *, const void *, size_t)',
);

/** Native memory as bytes, not copied. */
export function memoryAt(pointer: Pointer, length: number): Uint8Array {
  return length === 0 ? new Uint8Array() : new Uint8Array(koffi.view(pointer, length));
}

/** A copy of native memory, at the start of `into` if it fits there. */
export function readMemory(pointer: Pointer, length: number, into?: ArrayBuffer): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(
    into && into.byteLength >= length ? into : Buffer.allocUnsafeSlow(length).buffer,
    0,
    length,
  );
  if (memcpy && length > 0) memcpy(bytes, pointer, length);
  else bytes.set(memoryAt(pointer, length));
  return bytes;
}

export function writeMemory(pointer: Pointer, bytes: Uint8Array): void {
  if (memcpy && bytes.length > 0) memcpy(pointer, bytes, bytes.length);
  else memoryAt(pointer, bytes.length).set(bytes);
}

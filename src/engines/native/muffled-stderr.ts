import { devNull } from 'node:os';
import { cFunction } from './c-library.js';
import { memoryAt, type Pointer } from './memory.js';

const FULLY_BUFFERED = 0;
const STDERR = 2;

/** C's variable `stderr`. Only glibc lets it be assigned. */
function stderrVariable(): BigUint64Array | undefined {
  const isGlibc = cFunction('const char *gnu_get_libc_version()') !== undefined;
  const address = isGlibc && cFunction<[null, string], Pointer>('void *dlsym(void *, const char *)')?.(null, 'stderr');
  return address ? new BigUint64Array(memoryAt(address, 8).buffer) : undefined;
}

/** Points C's `stderr` nowhere, where that can be done, and gives the way back. `process.stderr` goes on working. */
export function silenceStderr(): (() => void) | undefined {
  const variable = stderrVariable();
  const nowhere = variable && cFunction<string[], Pointer>('void *fopen(const char *, const char *)')?.(devNull, 'we');
  if (!variable || !nowhere) return undefined;
  const [usual] = variable;
  variable[0] = nowhere;
  // The stream stays open, since a library may have kept it.
  return () => {
    variable[0] = usual;
  };
}

/**
 * Gives a wrapper of asynchronous calls that drops what they print to C's `stderr`. libjpeg prints a line there for
 * each flawed file, which would break JSON logs. For the length of the calls `stderr` is a buffered stream, purged
 * after each, so Node's own writes and its fatal errors, which it flushes, still get out. Only glibc lets `stderr` be
 * assigned; elsewhere the wrapper does nothing.
 */
export function stderrMuffler(): <T>(call: () => Promise<T>) => Promise<T> {
  const variable = stderrVariable();
  const purge = cFunction<[Pointer], void>('void __fpurge(void *)');
  const buffered = variable && cFunction<[number, string], Pointer>('void *fdopen(int, const char *)')?.(STDERR, 'w');
  if (!purge || !variable || !buffered) return (call) => call();

  cFunction('int setvbuf(void *, void *, int, size_t)')?.(buffered, null, FULLY_BUFFERED, 0);
  const [usual] = variable;
  let running = 0;
  return async (call) => {
    if (running++ === 0) variable[0] = buffered;
    try {
      return await call();
    } finally {
      purge(buffered);
      if (--running === 0) variable[0] = usual;
    }
  };
}

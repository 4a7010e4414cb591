import { memoryAt, type Pointer } from './c-api.js';
import { cFunction } from './c-library.js';

const FULLY_BUFFERED = 0;
const STDERR = 2;

/**
 * Gives a wrapper of asynchronous calls that drops what they print to C's `stderr`. libjpeg prints a line there for
 * each flawed file, which would break JSON logs. For the length of the calls `stderr` is a buffered stream, purged
 * after each, so Node's own writes and its fatal errors, which it flushes, still get out. Only glibc lets `stderr` be
 * assigned; elsewhere the wrapper does nothing.
 */
export function stderrMuffler(): <T>(call: () => Promise<T>) => Promise<T> {
  const isGlibc = cFunction('const char *gnu_get_libc_version()') !== undefined;
  const purge = cFunction<[Pointer], void>('void __fpurge(void *)');
  const address = isGlibc && cFunction<[null, string], Pointer>('void *dlsym(void *, const char *)')?.(null, 'stderr');
  const buffered = address && cFunction<[number, string], Pointer>('void *fdopen(int, const char *)')?.(STDERR, 'w');
  if (!purge || !address || !buffered) return (call) => call();

  cFunction('int setvbuf(void *, void *, int, size_t)')?.(buffered, null, FULLY_BUFFERED, 0);
  const variable = new BigUint64Array(memoryAt(address, 8).buffer);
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

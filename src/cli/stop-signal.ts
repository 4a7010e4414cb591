import { constants } from 'node:os';
import { SlimError } from '../errors.js';
import type { Reporter } from '../reporter.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** npm and `timeout` pass on a signal that the whole process group also got, so one request can arrive twice. */
const ECHO_MS = 250;

/** Turns the first SIGINT or SIGTERM into an abort, whose reason carries the exit code. A second one ends the process. */
export function stopSignal(reporter: Reporter): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  const onSignal = (name: (typeof SIGNALS)[number]): void => {
    const stop = new Stopped(name);
    if (!controller.signal.aborted) {
      firstAt = performance.now();
      reporter.warn(`Got ${name}: stopping. Send it again to quit at once.`);
      controller.abort(stop);
    } else if (performance.now() - firstAt > ECHO_MS) {
      // process.exit() would wait for the engine's running step. It is only reached as process 1 of a container.
      for (const signal of SIGNALS) process.off(signal, onSignal);
      process.kill(process.pid, name);
      process.exit(stop.exitCode);
    }
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return controller.signal;
}

export class Stopped extends SlimError {
  override readonly exitCode: number;

  constructor(signal: (typeof SIGNALS)[number]) {
    super('stopped', `Stopped by ${signal}.`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

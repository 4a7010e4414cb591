import { createRequire } from 'node:module';
import type { Logger } from 'pino';
import type { Fields, Progress, Reporter } from '../reporter.js';
import type { Failure } from './failure.js';
import { printable } from './format.js';
import { progressLine } from './progress-bar.js';

// A reporter's methods are synchronous, and a quiet run never needs pino.
const require = createRequire(import.meta.url);

const REDRAW_MS = 100;
const PROGRESS_LINE_MS = 10_000;
const HELD_WARNINGS = 20;
const ERASE_LINE = '\r\x1b[K';

export interface LogOptions {
  readonly quiet?: boolean;
  readonly logFormat?: 'auto' | 'pretty' | 'json';
}

interface LogStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** The CLI's reporter: readable lines and a progress bar on a terminal, one JSON object a line elsewhere. */
export class Logs implements Reporter {
  readonly #stream: LogStream;
  readonly #quiet: boolean;
  readonly #pretty: boolean;
  readonly #hasBar: boolean;
  readonly #tasks = new Map<string, { firstDone: number; lastDone: number; startedAt: number; shownAt: number }>();
  /** Under `--quiet`, the latest warnings wait here in case they explain a failure. */
  #held: [string, Fields][] = [];
  #bar = '';
  #logger: Logger | undefined;

  constructor({ quiet = false, logFormat = 'auto' }: LogOptions = {}, stream: LogStream = process.stderr) {
    this.#stream = stream;
    this.#quiet = quiet;
    this.#pretty = logFormat === 'auto' ? Boolean(stream.isTTY) : logFormat === 'pretty';
    this.#hasBar = this.#pretty && Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
  }

  info(message: string, fields: Fields = {}): void {
    if (!this.#quiet) this.#pino().info(fields, this.#shown(message));
  }

  warn(message: string, fields: Fields = {}): void {
    if (this.#quiet) this.#held = [...this.#held.slice(1 - HELD_WARNINGS), [message, fields]];
    else this.#pino().warn(fields, this.#shown(message));
  }

  progress(progress: Progress): void {
    if (this.#quiet) return;
    const { task, done, total, unit, fields } = progress;
    const now = performance.now();
    let state = this.#tasks.get(task);
    if (!state || done < state.lastDone) {
      state = { firstDone: done, lastDone: done, startedAt: now, shownAt: -Infinity };
      this.#tasks.set(task, state);
    }
    state.lastDone = done;
    const finished = total !== undefined && done >= total;
    if (finished) this.#tasks.delete(task);
    else if (now - state.shownAt < (this.#hasBar ? REDRAW_MS : PROGRESS_LINE_MS)) return;
    state.shownAt = now;

    const secondsEach = (now - state.startedAt) / 1000 / (done - state.firstDone);
    const secondsLeft =
      total && done > state.firstDone && !finished ? Math.round(secondsEach * (total - done)) : undefined;
    if (this.#hasBar) this.#drawBar(finished ? '' : progressLine(progress, secondsLeft, this.#stream.columns || 80));
    else if (this.#pretty) this.info(progressLine(progress, secondsLeft, 120));
    else this.info('progress', { ...fields, task, done, total, unit, secondsLeft });
  }

  /** Says why the command failed, even under `--quiet`. */
  fail({ code, message, stack }: Failure): void {
    this.endProgress();
    for (const [warning, fields] of this.#held.splice(0)) this.#pino().warn(fields, this.#shown(warning));
    if (this.#pretty) this.#stream.write(`${printableLines(stack ?? `Error: ${message}`)}\n`);
    else this.#pino().error({ code, stack }, message);
  }

  endProgress(): void {
    if (this.#bar) this.#drawBar('');
  }

  #shown(message: string): string {
    return this.#pretty ? printableLines(message) : message;
  }

  #drawBar(line: string): void {
    this.#bar = line;
    this.#stream.write(ERASE_LINE + line);
  }

  #pino(): Logger {
    if (this.#logger) return this.#logger;
    const pino: typeof import('pino') = require('pino');
    const format = this.#pretty ? this.#prettifier() : (line: string) => line;
    const write = (line: string) => this.#stream.write((this.#bar && ERASE_LINE) + format(line) + this.#bar);
    const formatters = { level: (level: string) => ({ level }) };
    this.#logger = pino({ base: null, formatters, timestamp: pino.stdTimeFunctions.isoTime }, { write });
    return this.#logger;
  }

  #prettifier(): (line: string) => string {
    const { prettyFactory }: typeof import('pino-pretty') = require('pino-pretty');
    const colorize = this.#hasBar && !process.env.NO_COLOR;
    // Fields repeat for programs what the message tells people.
    return prettyFactory({ colorize, hideObject: true, translateTime: 'SYS:HH:MM:ss' });
  }
}

/** Values that go with a log message. */
export type Fields = Readonly<Record<string, unknown>>;

/** How far a long task has come. */
export interface Progress {
  /** Names the task, such as `train` or `download`. */
  readonly task: string;
  readonly done: number;
  readonly total?: number;
  readonly unit: string;
  /** Shown beside the bar, such as the loss. */
  readonly fields?: Fields;
}

/** Where the library says what it is doing. It never prints by itself. */
export interface Reporter {
  info(message: string, fields?: Fields): void;
  warn(message: string, fields?: Fields): void;
  /** May be called often; the reporter decides how much to show. */
  progress(progress: Progress): void;
}

export const silentReporter: Reporter = { info() {}, warn() {}, progress() {} };

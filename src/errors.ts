/** A failure that slimts can explain. `code` is stable, and the CLI exits with `exitCode`. */
export class SlimError extends Error {
  readonly exitCode: number = 1;

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** A bad argument, flag or file. The message names it, the cause and the way out. */
export class InputError extends SlimError {
  override readonly exitCode = 2;
}

/** A threshold such as a minimum accuracy was missed. */
export class ThresholdError extends SlimError {
  override readonly exitCode = 3;
}

/** The loss became NaN or infinite. */
export class NonFiniteLossError extends SlimError {
  override readonly exitCode = 4;
}

/** Another process holds the run directory. */
export class RunLockedError extends SlimError {
  override readonly exitCode = 75;
}

/** The `code` of a system error, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

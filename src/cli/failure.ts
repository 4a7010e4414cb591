import { getSystemErrorMap } from 'node:util';
import { messageOf, SlimError, systemCode } from '../errors.js';

/** What the CLI says about an error. Only a defect has a `stack`. */
export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly exitCode: number;
  readonly stack?: string;
}

const ADVICE: Readonly<Record<string, string>> = {
  EACCES: 'Check its permissions, or choose another path.',
  EDQUOT: 'Free some space and run the same command again.',
  ENOENT: 'Check the path.',
  ENOSPC: 'Free some space and run the same command again.',
  EPERM: 'Check its permissions, or choose another path.',
  EROFS: 'Choose a folder that can be written to.',
};

export function describeFailure(error: unknown): Failure {
  if (error instanceof SlimError) return { code: error.code, message: error.message, exitCode: error.exitCode };
  const code = systemCode(error);
  if (code !== undefined && error instanceof Error && 'syscall' in error) {
    const { errno = 0, path, syscall } = error as NodeJS.ErrnoException;
    const cause = getSystemErrorMap().get(errno)?.[1];
    const message = path && cause ? `Cannot ${syscall} ${path}: ${cause} (${code})` : error.message;
    return { code, message: `${message}. ${ADVICE[code] ?? ''}`.trim(), exitCode: 1 };
  }
  return { code: 'internal', message: messageOf(error), exitCode: 1, stack: (error as Error | undefined)?.stack };
}

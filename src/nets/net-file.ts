import { statSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import { InputError, messageOf, SlimError } from '../errors.js';
import { readText } from '../io/text.js';
import { type DefineNetOptions, defineNet, isDefinedNet, UNNAMED } from './define-net.js';
import type { NetDefinition } from './definition.js';

const EXTENSION = /\.[cm]?[jt]s$/i;

export function isNetFile(model: string): boolean {
  return /[./\\]/.test(model) && !/^mobilenet[\w.]*\d$/.test(model);
}

/** Runs a user's module, and takes its default export for a net. */
export async function loadNetFile(path: string): Promise<NetDefinition> {
  const file = resolve(path);
  if (!EXTENSION.test(file)) {
    const advice = 'Give a net of `slimts nets` or a .ts or .js file; weights go to --checkpoint.';
    throw new InputError('bad-net', `${path} is not a net's module. ${advice}`);
  }
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError('not-found', `There is no file ${file}. Check the path given to --model.`);
  }
  const source = await readText(file);
  const evaluate = await evaluator();
  const net = blaming(path, () => definitionOf(evaluate(source, file)));
  return {
    ...net,
    name: net.name === UNNAMED ? parse(file).name : net.name,
    file,
    build: (images, options) => blaming(path, () => net.build(images, options)),
  };
}

async function evaluator(): Promise<(source: string, filename: string) => unknown> {
  // The module must get this very copy of the library, whose graph is being built, wherever another is installed.
  const [{ createJiti }, slimts] = await Promise.all([import('jiti'), import('../index.js')]);
  const jiti = createJiti(import.meta.url, { virtualModules: { slimts }, fsCache: false, moduleCache: false });
  // Evaluated asynchronously, the ES modules that it imports would go to Node's loader, which knows no virtual ones.
  return (source, filename) =>
    jiti.evalModule(source, { filename, ext: parse(filename).ext.toLowerCase(), async: false, forceTranspile: true });
}

function definitionOf(exports: unknown): NetDefinition {
  const exported = (exports as { default?: unknown } | null)?.default ?? exports;
  if (isDefinedNet(exported)) return exported;
  if (typeof exported === 'function') return defineNet({ build: exported as DefineNetOptions['build'] });
  if (typeof exported === 'object' && exported !== null && 'build' in exported) {
    const { minImageSize: _, ...options } = exported as DefineNetOptions & { minImageSize?: number };
    return defineNet(options);
  }
  const forms = '`export default defineNet({ build })` or `export default function (images, { numClasses })`';
  throw new InputError('bad-net', `its default export is not a net. Write ${forms}.`);
}

/** Whatever goes wrong in a user's code is bad input. The message gives the place, as there is no stack trace. */
function blaming<T>(path: string, fn: () => T): T {
  try {
    return fn();
  } catch (cause) {
    const frame = cause instanceof Error ? cause.stack?.split(`${resolve(path)}:`)[1] : undefined;
    const line = frame?.match(/^\d+/)?.[0];
    const message = messageOf(cause)
      .split('\nRequire stack:')[0]
      .replace(/\s*\n\s*/g, ' ');
    const code = cause instanceof SlimError ? cause.code : 'bad-net';
    throw new InputError(code, `${path}${line ? `:${line}` : ''}: ${message}`, { cause });
  }
}

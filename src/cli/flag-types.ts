import { homedir } from 'node:os';
import { Flags, type Interfaces } from '@oclif/core';

/** Any flag. `schema` describes its value in the config file's JSON schema; without one it is text. */
export type AnyFlag = Interfaces.Flag<unknown> & { readonly schema?: object; readonly isList?: boolean };
export type FlagSet = Readonly<Record<string, AnyFlag>>;

// An interface, so that the declarations of commands can name it.
export interface Optional<T> extends Interfaces.OptionFlag<T | undefined> {}

type Dashed<Name> = Name extends `${infer Head}${infer Tail}`
  ? `${Head extends Lowercase<Head> ? Head : `-${Lowercase<Head>}`}${Dashed<Tail>}`
  : Name;

/** A flag for each of a job's options, so that an option without one fails to compile. */
export type FlagsFor<Options> = { readonly [Name in keyof Options as Dashed<Name>]-?: object };

/** Shows flags under one heading of the help. */
export function group<Flags extends object>(helpGroup: string, flags: Flags): Flags {
  return Object.fromEntries(Object.entries(flags).map(([name, flag]) => [name, { ...flag, helpGroup }])) as Flags;
}

/** Flags have no default here: one that is left unset comes from the run being resumed, or else from the job. */
interface FlagOptions {
  readonly helpValue?: string;
  readonly helpGroup?: string;
  readonly aliases?: string[];
  /** Flags that this one replaces when they come from a weaker source, and may not stand beside. */
  readonly exclusive?: string[];
  readonly hidden?: boolean;
}

interface Bounds {
  readonly min?: number;
  readonly max?: number;
  /** A lower bound that is itself too low. */
  readonly above?: number;
}

/** `read` gives undefined for text that is not `expected`. */
function valueFlag<T>(
  options: FlagOptions & { summary: string; schema: object },
  expected: string,
  read: (text: string) => T | undefined,
): Optional<T> {
  const parse = async (text: string): Promise<T> => {
    const value = read(text.trim());
    if (value === undefined) throw new Error(`expected ${expected}`);
    return value;
  };
  return { ...Flags.string(), ...options, parse } as Optional<T>;
}

function numeric(type: 'integer' | 'number', summary: string, options: FlagOptions & Bounds): Optional<number> {
  const { min, max, above, ...rest } = options;
  const limits = Object.entries({ above, 'at least': min, 'at most': max })
    .filter(([, limit]) => limit !== undefined)
    .map(([word, limit]) => `${word} ${limit}`);
  const expected = [type === 'integer' ? 'a whole number' : 'a number such as 0.5', ...limits].join(', ');
  const schema = { type, minimum: min, maximum: max, exclusiveMinimum: above };
  return valueFlag({ helpValue: type === 'integer' ? 'N' : 'X', ...rest, summary, schema }, expected, (text) => {
    const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
    const fits = value >= (min ?? -Infinity) && value <= (max ?? Infinity) && value > (above ?? -Infinity);
    return fits && (type === 'integer' ? Number.isSafeInteger(value) : Number.isFinite(value)) ? value : undefined;
  });
}

export function integer(summary: string, options: FlagOptions & Bounds = {}): Optional<number> {
  return numeric('integer', summary, options);
}

export function number(summary: string, options: FlagOptions & Bounds = {}): Optional<number> {
  return numeric('number', summary, options);
}

/** A name or a path. An empty one is refused: it is usually a shell variable that was never set. */
export function text(summary: string, helpValue: string, options: FlagOptions = {}): Optional<string> {
  const schema = { type: 'string', minLength: 1 };
  return valueFlag({ ...options, helpValue, summary, schema }, 'a value, with no control character', (value) =>
    // No shell expands a tilde in a config file, or after "--flag=".
    /^\P{Cc}+$/u.test(value) ? value.replace(/^~(?=[\\/]|$)/, () => homedir()) : undefined,
  );
}

export function choice<const T extends string>(
  summary: string,
  choices: readonly T[],
  options: FlagOptions = {},
): Optional<T> {
  const names = choices.join(', ');
  const shown =
    choices.join('|').length < 24 ? { helpValue: choices.join('|') } : { summary: `${summary} One of ${names}.` };
  const flag = { helpValue: 'NAME', summary, ...shown, ...options, schema: { enum: choices } };
  const read = (value: string) => choices.find((name) => name === value.toLowerCase());
  return { ...valueFlag(flag, `one of ${names}`, read), options: choices };
}

/** Items between commas, trimmed. Giving the flag again adds to them. */
export function list(summary: string, helpValue: string, options: FlagOptions = {}): Optional<string[]> {
  const schema = { type: ['string', 'array'], items: { type: 'string' } };
  const expected = 'a list such as a,b with no empty item (a space after a comma ends the list, unless it is quoted)';
  const flag = { ...options, helpValue, summary, schema, isList: true };
  return valueFlag(flag, expected, (value) => {
    const items = value.split(',').map((item) => item.trim());
    return items.includes('') ? undefined : items;
  });
}

/** The shape of an image, from `28x28x1` or `28,28,1`. */
export function imageShape(summary: string): Optional<number[]> {
  const schema = { type: ['string', 'array'], items: { type: 'integer', minimum: 1 } };
  return valueFlag({ helpValue: 'HxWxC', summary, schema }, 'height, width and channels, such as 28x28x1', (value) => {
    const sizes = value.split(/\s*[x×,]\s*/i);
    return sizes.length === 3 && sizes.every((size) => /^[1-9]\d{0,5}$/.test(size)) ? sizes.map(Number) : undefined;
  });
}

const SECONDS_IN: Readonly<Record<string, number>> = { ms: 0.001, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };

/** Seconds, from a bare number or from parts such as `1h30m`. */
export function duration(summary: string, options: FlagOptions = {}): Optional<number> {
  const flag = { helpValue: 'TIME', ...options, summary, schema: { type: ['string', 'number'], minimum: 0 } };
  return valueFlag(flag, 'a time such as 90s, 20m or 1h30m', (value) => {
    if (/^\d+(\.\d+)?$/.test(value)) return Number(value);
    const parts = [...value.toLowerCase().matchAll(/(\d+(?:\.\d+)?) ?(ms|min|[smhd]) ?/gy)];
    if (value === '' || parts.map(([part]) => part).join('').length !== value.length) return undefined;
    return parts.reduce((seconds, [, amount, unit]) => seconds + Number(amount) * (SECONDS_IN[unit ?? ''] ?? 0), 0);
  });
}

/** On, off or unset. Every switch takes `--no-NAME` and `--NAME=false`; `allowNo` shows that in the help. */
export function toggle(
  summary: string,
  options: FlagOptions & { allowNo?: boolean } = {},
): Interfaces.BooleanFlag<boolean | undefined> {
  return Flags.boolean<boolean | undefined>({ ...options, summary });
}

/** Reads the spellings of true and false that shells, Python and YAML users type. */
export function readBoolean(value: string): boolean | undefined {
  if (/^(true|t|yes|y|on|1)$/i.test(value.trim())) return true;
  return /^(false|f|no|n|off|0)$/i.test(value.trim()) ? false : undefined;
}

import { InputError } from '../errors.js';
import type { FlagSet } from './flag-types.js';
import { slimFlag, tunesSlimOptimizer } from './slim-flags.js';
import { nearest } from './suggestion.js';

/** A setting as it was written, and the words that name its place in a message. */
export interface Written {
  readonly values: readonly string[];
  readonly place: string;
}

/** Settings from one source, by flag name. */
export type Source = ReadonlyMap<string, Written>;

export interface CommandLine {
  readonly flags: Source;
  readonly positionals: string[];
  /** TF-Slim's flags that this command has no use for, with their values. */
  readonly unused: Map<string, string>;
  /** The first flag that tunes the optimizer in TF-Slim's spelling. */
  readonly slimTuning: string | undefined;
}

/** The flag that a spelling stands for: its own name, an alias or TF-Slim's, with dashes or underscores. */
export function flagNamed(spelling: string, flags: FlagSet): string | undefined {
  const dashed = spelling.replaceAll('_', '-');
  const own = Object.keys(flags).find((name) => name === dashed || flags[name]?.aliases?.includes(dashed));
  const slim = slimFlag(spelling)?.name;
  return own ?? (slim !== undefined && slim in flags ? slim : undefined);
}

interface Meaning {
  /** Undefined for a flag of TF-Slim's that the command lacks. */
  readonly name: string | undefined;
  readonly isSwitch: boolean;
  readonly isSlims: boolean;
  readonly negated?: boolean;
}

function meaningOf(spelling: string, flags: FlagSet): Meaning | undefined {
  const name = flagNamed(spelling, flags) ?? Object.keys(flags).find((key) => flags[key]?.char === spelling);
  const slim = slimFlag(spelling);
  const isSlims = slim !== undefined && !spelling.includes('-') && spelling !== name;
  if (name !== undefined) return { name, isSwitch: flags[name]?.type === 'boolean', isSlims };
  if (slim && isSlims) return { name, isSwitch: slim.isSwitch, isSlims };
  const positive = /^no[-_]?(?!no[-_]?no)(.+)/.exec(spelling)?.[1];
  const meaning = positive === undefined ? undefined : meaningOf(positive, flags);
  return meaning?.isSwitch && !meaning.negated ? { ...meaning, negated: true } : undefined;
}

/** Sorts the words of a command line into flags and arguments. As in TF-Slim, the last value of a flag wins. */
export async function readCommandLine(argv: readonly string[], flags: FlagSet): Promise<CommandLine> {
  const given = new Map<string, Written>();
  const positionals: string[] = [];
  const unused = new Map<string, string>();
  let slimTuning: string | undefined;
  const words = [...argv];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, place, spelling, attached] = /^(--?([a-z][^=]*))(?:=(.*))?$/is.exec(word) ?? [];
    if (place === undefined || spelling === undefined) {
      positionals.push(...(word === '--' ? words.splice(0) : [word]));
      continue;
    }
    const meaning = meaningOf(spelling, flags);
    if (!meaning) {
      const guess = await nearest(spelling.replaceAll('_', '-'), Object.keys(flags));
      throw new InputError('unknown-flag', `${place} is not a flag of this command. Did you mean --${guess}?`);
    }
    const value = takeValue(place, meaning, attached, words);
    if (value !== '' && tunesSlimOptimizer(spelling)) slimTuning ??= place;
    if (meaning.name === undefined) unused.set(place, value);
    // TF-Slim's scripts pass an empty value for "none".
    else if (value === '' && meaning.isSlims && !/dir$|path$/.test(spelling)) given.delete(meaning.name);
    else {
      const flag = flags[meaning.name];
      const all = [...(given.get(meaning.name)?.values ?? []), value];
      const single = flag.isList && !meaning.isSlims ? all.join(',') : value;
      given.set(meaning.name, { values: flag.type === 'option' && flag.multiple ? all : [single], place });
    }
  }
  return { flags: given, positionals, unused, slimTuning };
}

function takeValue(place: string, meaning: Meaning, attached: string | undefined, words: string[]): string {
  if (meaning.negated) {
    if (attached === undefined) return 'false';
    throw new InputError('bad-flag', `${place} takes no value. Leave out "=${attached}".`);
  }
  if (attached !== undefined) return attached;
  const next = words[0];
  const isValue = next !== undefined && (meaning.isSwitch ? /^(true|false)$/i.test(next) : !next.startsWith('--'));
  if (isValue) return words.shift() ?? next;
  if (meaning.isSwitch) return 'true';
  throw new InputError('bad-flag', `${place} needs a value after it.`);
}

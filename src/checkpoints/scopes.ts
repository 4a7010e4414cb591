import { distance } from 'fastest-levenshtein';
import { InputError } from '../errors.js';

/**
 * How an item picks names: as whole path segments anywhere, as a prefix (slim's `checkpoint_exclude_scopes`), or as
 * a regular expression anchored at the start (slim's `trainable_scopes`).
 */
export type ScopeStyle = 'segments' | 'slim-prefix' | 'slim-regex';

/** The options of `matchScopes`. */
export interface MatchScopesOptions {
  /** The flag or option that gave the items, for messages. */
  readonly flag?: string;
  /** The scopes of the net's head, all of which the item `Logits` stands for. */
  readonly headScopes?: readonly string[];
  readonly style?: ScopeStyle;
}

export const HEAD_ALIAS = 'Logits';
const SUGGESTIONS = 5;

/** The names that any of the items match, in their own order. An item that matches nothing is an error. */
export function matchScopes(
  names: Iterable<string>,
  items: readonly string[],
  options: MatchScopesOptions = {},
): string[] {
  const { flag = 'The scope', headScopes = [] } = options;
  const all = [...names];
  refuseEmpty(items, flag);
  const matchers = items.map((item) => {
    const matches = matcherOf(item, options);
    if (all.some(matches)) return matches;
    const heads = headScopes.flatMap((head) => scopesOf(all).find((scope) => endsWithScope(scope, head)) ?? []);
    throw new InputError(
      'scope-not-found',
      `${flag} ${item} matches no variable. The nearest scopes are ${nearestScopes(all, item).join(', ')}.` +
        (heads.length ? ` The head of this net is ${heads.join(',')}.` : ''),
    );
  });
  return all.filter((name) => matchers.some((matches) => matches(name)));
}

/** Whether `scope` appears in `name` as whole path segments. */
export function hasScope(name: string, scope: string): boolean {
  return `/${name}/`.includes(`/${scope.replace(/^\/+|\/+$/g, '')}/`);
}

function endsWithScope(name: string, scope: string): boolean {
  return `/${name}`.endsWith(`/${scope}`);
}

function refuseEmpty(items: readonly string[], flag: string): void {
  if (items.every((item) => /[^\s/]/.test(item))) return;
  throw new InputError(
    'empty-scope',
    `${flag} has an empty item in "${items.join(',')}", which would match every variable. ` +
      'Remove the stray comma, or the space after it.',
  );
}

function matcherOf(item: string, options: MatchScopesOptions): (name: string) => boolean {
  if (options.style === 'slim-prefix') return (name) => name.startsWith(item);
  if (options.style === 'slim-regex') {
    let pattern: RegExp;
    try {
      pattern = new RegExp(`^(?:${item})`);
    } catch (cause) {
      const message = `${options.flag ?? 'The scope'} ${item} is not a regular expression. Escape its brackets and stars.`;
      throw new InputError('bad-scope', message, { cause });
    }
    // Slim matches the names of tensors, which end in ":0".
    return (name) => pattern.test(name) || pattern.test(`${name}:0`);
  }
  const scopes = item === HEAD_ALIAS ? [item, ...(options.headScopes ?? [])] : [item];
  return (name) => scopes.some((scope) => hasScope(name, scope));
}

/** Every name and every scope that encloses one. */
function scopesOf(names: readonly string[]): string[] {
  const paths = names.map((name) => name.split('/'));
  return [...new Set(paths.flatMap((path) => path.map((_, i) => path.slice(0, i + 1).join('/'))))];
}

/** The scopes with an ending most like `item`, the outermost first among equals. */
export function nearestScopes(names: readonly string[], item: string): string[] {
  const wanted = item.toLowerCase();
  const scored = scopesOf(names).map((scope) => {
    const path = scope.toLowerCase().split('/');
    const score = Math.min(...path.map((_, i) => distance(wanted, path.slice(i).join('/'))));
    return { scope, score, depth: path.length };
  });
  scored.sort((a, b) => a.score - b.score || a.depth - b.depth);
  return scored.slice(0, SUGGESTIONS).map(({ scope }) => scope);
}

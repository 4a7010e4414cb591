import { closest } from 'fastest-levenshtein';
import { GraphKeys, getCollection, graphError } from '../graph/graph.js';
import type { Variable } from '../graph/tensor.js';
import { withDefaults } from './option-names.js';

/** Picks variables by scope, suffix and collection. */
export interface VariableQuery {
  /** A regular expression that the start of the name must match, so `conv1` also finds `conv10/weights`. */
  readonly scope?: string | null;
  /** A regular expression that the end of the name must match. */
  readonly suffix?: string | null;
  readonly collection?: string;
}

/** A scope, or a scope and a suffix. */
type InCollection = string | Omit<VariableQuery, 'collection'>;

function matcher(pattern: string | RegExp): (variable: Variable) => boolean {
  let expression: RegExp;
  try {
    expression = new RegExp(pattern);
  } catch {
    throw graphError(`${pattern} is not a regular expression. Escape its brackets and stars.`);
  }
  // Patterns written for TF-Slim may count on the ":0" that ends its names.
  return ({ name }) => name.search(expression) >= 0 || `${name}:0`.search(expression) >= 0;
}

function find(owner: string, query: string | VariableQuery, from: string): Variable[] {
  const given = typeof query === 'string' ? { scope: query } : query;
  const { scope, suffix, collection } = withDefaults(owner, given, { scope: null, suffix: null, collection: from });
  const ending = suffix === null ? '' : `.*(?:${suffix})${suffix.includes(':') ? '' : ':'}`;
  return getCollection<Variable>(collection).filter(matcher(`^(?:${scope ?? ''})${ending}`));
}

/** The variables that checkpoints hold, or those of another collection, in creation order. */
export function getVariables(query: string | VariableQuery = {}): Variable[] {
  return find('getVariables', query, GraphKeys.globalVariables);
}

/** The variables of the layers, without optimizer slots and the global step. */
export function getModelVariables(query: InCollection = {}): Variable[] {
  return find('getModelVariables', query, GraphKeys.modelVariables);
}

/** The variables that stay out of checkpoints. */
export function getLocalVariables(query: InCollection = {}): Variable[] {
  return find('getLocalVariables', query, GraphKeys.localVariables);
}

/** The variables that an optimizer updates by default. */
export function getTrainableVariables(query: InCollection = {}): Variable[] {
  return find('getTrainableVariables', query, GraphKeys.trainableVariables);
}

/** The variables whose names end in `suffix`. */
export function getVariablesBySuffix(suffix: string, query: Omit<VariableQuery, 'suffix'> = {}): Variable[] {
  return getVariables({ ...query, suffix });
}

/** The variables that were created with this name, in any scope. */
export function getVariablesByName(name: string, query: Omit<VariableQuery, 'suffix'> = {}): Variable[] {
  return getVariables(query).filter(matcher(`(?:^|/)(?:${name}):`));
}

/** The variable with exactly this full name. */
export function getUniqueVariable(name: string): Variable {
  const all = getVariables();
  const found = all.find((variable) => variable.name === name);
  if (found) return found;
  throw graphError(
    `there is no variable ${name}.${nearestHint(
      name,
      all.map((variable) => variable.name),
    )}`,
  );
}

function nearestHint(wanted: string, names: readonly string[]): string {
  return names.length > 0 ? ` Did you mean ${closest(wanted, names)}?` : '';
}

/** The scopes that `getVariablesToRestore` takes in and leaves out. */
export interface RestoreQuery {
  /** Scopes to take. All by default. */
  readonly include?: readonly string[] | null;
  readonly exclude?: readonly string[] | null;
}

/** The variables under the included scopes and not under the excluded ones. A scope that matches none is an error. */
export function getVariablesToRestore(query: RestoreQuery = {}): Variable[] {
  const { include, exclude } = withDefaults('getVariablesToRestore', query, { include: null, exclude: null });
  const excluded = new Set(underScopes('exclude', exclude ?? []));
  const included = include ? new Set(underScopes('include', include)) : getVariables();
  return [...included].filter((variable) => !excluded.has(variable));
}

function underScopes(option: string, scopes: readonly string[]): Variable[] {
  if (!Array.isArray(scopes)) throw graphError(`${option} must be a list of scopes, not ${scopes}.`);
  return scopes.flatMap((scope) => {
    if (!scope.trim()) throw graphError(`${option} has an empty scope, which would match every variable. Remove it.`);
    const found = getVariables(scope);
    if (found.length > 0) return found;
    const paths = getVariables().map(({ name }) => name.split('/'));
    const known = paths.flatMap((path) => path.map((_, i) => path.slice(0, i + 1).join('/')));
    const longer = known.filter((name) => name.toLowerCase().endsWith(`/${scope.toLowerCase()}`));
    const hint = nearestHint(scope, longer.length > 0 ? longer : known);
    throw graphError(`the scope ${scope} in ${option} matches no variable.${hint}`);
  });
}

/** The options of `filterVariables`. */
export interface FilterVariablesOptions {
  /** All by default. */
  readonly includePatterns?: readonly (string | RegExp)[] | null;
  readonly excludePatterns?: readonly (string | RegExp)[] | null;
  /** false anchors the patterns that are strings at the start of the name. */
  readonly regSearch?: boolean;
}

/** The variables whose names match one of `includePatterns` and none of `excludePatterns`. */
export function filterVariables(variables: readonly Variable[], options: FilterVariablesOptions = {}): Variable[] {
  const defaults = { includePatterns: null, excludePatterns: null, regSearch: true };
  const { includePatterns, excludePatterns, regSearch } = withDefaults('filterVariables', options, defaults);
  const anyOf = (patterns: readonly (string | RegExp)[]) => {
    const tests = patterns.map((item) => matcher(regSearch || item instanceof RegExp ? item : `^(?:${item})`));
    return (variable: Variable) => tests.some((test) => test(variable));
  };
  const isExcluded = anyOf(excludePatterns ?? []);
  return variables.filter(anyOf(includePatterns ?? [''])).filter((variable) => !isExcluded(variable));
}

import { currentGraph, type Graph, graphError, type Replica, withContext } from './graph.js';
import { type Operation, operationOf, type Tensor } from './tensor.js';

/** The options of `variableScope`. */
export interface VariableScopeOptions {
  /** true shares existing variables, `'auto'` also creates missing ones. Inner scopes inherit it. */
  readonly reuse?: boolean | 'auto';
  /** Used when the name is undefined, and numbered within the parent: `Conv`, `Conv_1`. */
  readonly defaultName?: string;
}

export function joinScope(scope: string, name: string): string {
  return scope && name ? `${scope}/${name}` : scope || name;
}

/** Prefixes the names of the variables and ops that `fn` creates. `fn` gets the scope's full name. */
export function variableScope<T>(
  name: string | undefined,
  fn: (scope: string) => T,
  options: VariableScopeOptions = {},
): T {
  const graph = currentGraph();
  const outer = graph.context;
  const own = name ?? numberedName(graph, options.defaultName);
  const scope = joinScope(outer.variableScope, own);
  graph.openedScopes.set(scope, (graph.openedScopes.get(scope) ?? 0) + 1);
  const change = { variableScope: scope, nameScope: joinScope(outer.nameScope, own) };
  try {
    return withContext({ ...change, reuse: options.reuse || outer.reuse }, () => fn(scope));
  } finally {
    // Numbering starts again on the next visit, so that a reused scope finds the same names.
    for (const inner of graph.openedScopes.keys()) {
      if (inner !== scope && inner.startsWith(scope && `${scope}/`)) graph.openedScopes.delete(inner);
    }
  }
}

function numberedName(graph: Graph, base: string | undefined): string {
  if (base === undefined) throw graphError('a variable scope needs a name or a defaultName.');
  for (let n = 0; ; n++) {
    const name = n === 0 ? base : `${base}_${n}`;
    if (!graph.openedScopes.has(joinScope(graph.context.variableScope, name))) return name;
  }
}

export function currentVariableScope(): string {
  return currentGraph().context.variableScope;
}

/** Leaves every scope, as slots and the global step must. */
export function atRootScope<T>(fn: () => T): T {
  return withContext({ variableScope: '', nameScope: '', reuse: false, controlInputs: [] }, fn);
}

/** Prefixes the names of ops, but not of variables. */
export function nameScope<T>(name: string, fn: () => T): T {
  return withContext({ nameScope: joinScope(currentGraph().context.nameScope, name) }, fn);
}

/** The ops that `fn` creates run only after these. */
export function controlDependencies<T>(before: readonly (Tensor | Operation)[], fn: () => T): T {
  return withContext({ controlInputs: [...currentGraph().context.controlInputs, ...before.map(operationOf)] }, fn);
}

/** Places the ops that `fn` creates on a TensorFlow device, such as `/device:GPU:1`. */
export function onDevice<T>(device: string, fn: () => T): T {
  return withContext({ device }, fn);
}

/** Builds one copy of a net for a slice of the batch. Its random ops give that slice of the whole batch's numbers. */
export function asReplica<T>(replica: Replica, fn: () => T): T {
  return withContext({ replica }, fn);
}

import { InputError } from '../errors.js';
import type { Operation, Tensor, Variable } from './tensor.js';

/** One of several copies of a net that share a batch: a worker, a device or both. */
export interface Replica {
  readonly index: number;
  readonly count: number;
}

/** @internal What surrounds the op being built. */
export interface BuildContext {
  readonly variableScope: string;
  readonly nameScope: string;
  readonly reuse: boolean | 'auto';
  readonly controlInputs: readonly Operation[];
  readonly device: string;
  readonly replica: Replica;
  /** The variable whose initial value is being built. */
  readonly initializing?: string;
}

/** The collections that slimts itself fills. */
export const GraphKeys = {
  globalVariables: 'variables',
  localVariables: 'local_variables',
  modelVariables: 'model_variables',
  trainableVariables: 'trainable_variables',
  movingAverageVariables: 'moving_average_variables',
  metricVariables: 'metric_variables',
  losses: 'losses',
  regularizationLosses: 'regularization_losses',
  updateOps: 'update_ops',
  summaries: 'summaries',
} as const;

let building: Graph | undefined;

/** Operations, variables and collections. Ops join the graph whose `build` is running. */
export class Graph {
  /** Every random choice in the graph is a function of this, the step and the op. */
  readonly seed: number;
  /** @internal */
  readonly operations: Operation[] = [];
  /** @internal By name, in creation order. */
  readonly variables = new Map<string, Variable>();
  /** @internal How often each variable scope has been opened, for numbering default names. */
  readonly openedScopes = new Map<string, number>();
  /** @internal The placeholder that a session feeds with the step, once a random op has needed it. */
  randomStep: Tensor | undefined;
  /** @internal */
  context: BuildContext = {
    variableScope: '',
    nameScope: '',
    reuse: false,
    controlInputs: [],
    device: '',
    replica: { index: 0, count: 1 },
  };
  readonly #collections = new Map<string, unknown[]>();
  readonly #counts = new Map<string, number>();

  constructor(options: { seed?: number } = {}) {
    this.seed = options.seed ?? 0;
  }

  /** Runs a synchronous function that adds to this graph. It may be called again later, and inside itself. */
  build<T>(fn: () => T): T {
    const outer = building;
    building = this;
    try {
      const result = fn();
      if (result instanceof Promise) {
        result.catch(() => {});
        throw new InputError('async-build', 'graph.build() takes a synchronous function. Await before calling it.');
      }
      return result;
    } finally {
      building = outer;
    }
  }

  addToCollection(key: string, item: unknown): void {
    const items = this.#collections.get(key);
    if (items) items.push(item);
    else this.#collections.set(key, [item]);
  }

  /** A copy of a collection, in the order added. */
  getCollection<T = Tensor>(key: string): T[] {
    return [...(this.#collections.get(key) ?? [])] as T[];
  }

  /** @internal How many times this key was counted before. */
  count(key: string): number {
    const before = this.#counts.get(key) ?? 0;
    this.#counts.set(key, before + 1);
    return before;
  }

  /** @internal A name that TensorFlow accepts and no other op has. */
  uniqueName(wanted: string): string {
    const base = wanted.replace(/[^A-Za-z0-9_./-]/g, '_').replace(/^[^A-Za-z0-9.]/, '.$&');
    const before = this.count(`name:${base}`);
    return before === 0 ? base : this.uniqueName(`${base}_${before}`);
  }
}

export function currentGraph(): Graph {
  if (building) return building;
  throw new InputError('no-graph', 'No graph is being built. Make this call inside graph.build(() => ...).');
}

/** @internal */
export function withContext<T>(change: Partial<BuildContext>, fn: () => T): T {
  const graph = currentGraph();
  const outer = graph.context;
  graph.context = { ...outer, ...change };
  try {
    return fn();
  } finally {
    graph.context = outer;
  }
}

/** A mistake in a model, which names the scope being built. */
export function graphError(message: string): InputError {
  const scope = building?.context.nameScope;
  return new InputError('bad-graph', scope ? `${scope}: ${message}` : message);
}

/** Adds an item to a collection of the current graph. */
export function addToCollection(key: string, item: unknown): void {
  currentGraph().addToCollection(key, item);
}

/** The items in a collection of the current graph. */
export function getCollection<T = Tensor>(key: string): T[] {
  return currentGraph().getCollection<T>(key);
}

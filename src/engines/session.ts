import { InputError } from '../errors.js';
import { type Graph, withContext } from '../graph/graph.js';
import { assign } from '../graph/ops/state.js';
import type { ImageDecoder } from '../graph/pixels.js';
import { areCompatible, formatShape, isStatic } from '../graph/shapes.js';
import { neededOperations, variablesOf } from '../graph/subgraph.js';
import { Operation, Tensor, type Variable } from '../graph/tensor.js';
import { sizeOf, type TensorValue, tensorValue, type ValueLike } from '../graph/values.js';
import type { Engine, EngineInfo, EngineOptions, Executable, ExecutionOptions, Executor, Signature } from './engine.js';
import { loadEngine } from './load-engine.js';

/** A session's engine, and how it executes the graph. */
export type SessionOptions = EngineOptions & ExecutionOptions;

/** A tensor, an operation, or arrays and objects of them. */
export type Fetches = Tensor | Operation | readonly Fetches[] | { readonly [key: string]: Fetches };

/** The same structure with values for tensors, and undefined for operations. */
export type Fetched<F> = Fetches extends F
  ? unknown
  : F extends Tensor
    ? TensorValue
    : F extends Operation
      ? undefined
      : { -readonly [K in keyof F]: Fetched<F[K]> };

/** The options of `Session.run`. */
export interface RunOptions {
  /** Values for placeholders, or for any other tensors. */
  readonly feeds?: Iterable<readonly [Tensor, ValueLike]>;
  /** Keys the random ops: one step, one set of numbers. By default each run counts as a new step. */
  readonly step?: number;
}

interface Plan {
  readonly execute: Executable;
  readonly isRandom: boolean;
  readonly variables: readonly Variable[];
}

/** Runs a graph and holds its variables. A variable takes its initial value on first use, unless it was assigned. */
export class Session {
  readonly graph: Graph;
  readonly engine: EngineInfo;
  /** @internal */
  readonly decoder: ImageDecoder | undefined;
  readonly #executor: Executor;
  readonly #plans = new Map<string, Plan>();
  readonly #initializers = new Map<Variable, Operation>();
  readonly #assigned = new Set<Variable>();
  #queue: Promise<unknown> = Promise.resolve();
  #closed = false;
  #randomRuns = 0;

  static async open(graph: Graph, options: SessionOptions = {}): Promise<Session> {
    const engine = await loadEngine(options);
    if (options.precision === 'bf16' && !engine.supportsBfloat16?.()) {
      options.reporter?.warn('bf16 needs the native engine on a CPU with AVX-512 BF16 or AMX. Using fp32.');
    }
    return new Session(graph, engine, options);
  }

  private constructor(graph: Graph, engine: Engine, options: ExecutionOptions) {
    this.graph = graph;
    this.engine = engine.info;
    this.decoder = engine.decoder;
    this.#executor = engine.createExecutor(graph, options);
  }

  /** Computes tensors and runs operations. Calls take turns, in the order made. */
  run<const F extends Fetches>(fetches: F, options?: RunOptions): Promise<Fetched<F>>;
  run(fetches: Fetches, options: RunOptions = {}): Promise<unknown> {
    return this.#inTurn(async () => {
      const wanted = new Set<Tensor | Operation>();
      mapFetches(fetches, (item) => wanted.add(this.#own(item)));
      const feeds = this.#checked(options.feeds ?? []);
      // TensorFlow refuses to fetch a tensor that is fed.
      const tensors = [...wanted].filter((item) => item instanceof Tensor).filter((tensor) => !feeds.has(tensor));
      const targets = [...wanted].filter((item) => item instanceof Operation);
      const plan = this.#plan({ feeds: [...feeds.keys()], fetches: tensors, targets });
      await this.#initialize(plan.variables.filter((variable) => !this.#assigned.has(variable)));
      const given = [...feeds.values()];
      if (plan.isRandom) given.push(tensorValue(options.step ?? this.#randomRuns++, { dtype: 'int32' }));
      const values = await plan.execute(given);
      const byTensor = new Map<unknown, TensorValue>(tensors.map((tensor, i) => [tensor, values[i]]));
      for (const [tensor, value] of feeds) byTensor.set(tensor, value);
      return mapFetches(fetches, (item) => byTensor.get(item));
    });
  }

  /** @internal Whether each row of `fetch` is known to have the same bits whatever else is in the batch of `feed`. */
  isBatchIndependent(fetch: Tensor, feed: Tensor): Promise<boolean> {
    const signature = { feeds: [feed], fetches: [fetch], targets: [] };
    return this.#inTurn(async () => this.#plan(signature).execute.isBatchIndependent ?? false);
  }

  read(variables: readonly Variable[]): Promise<TensorValue[]> {
    return this.run(variables);
  }

  assign(values: Iterable<readonly [Variable, ValueLike]>): Promise<void> {
    return this.#inTurn(async () => {
      const checked = this.#checked(values);
      if (checked.size > 0) await this.#executor.assign(checked);
      for (const variable of checked.keys()) this.#assigned.add(variable);
    });
  }

  /** Gives variables, all by default, their initial values again. */
  initialize(variables: readonly Variable[] = [...this.graph.variables.values()]): Promise<void> {
    return this.#inTurn(() => this.#initialize(variables.map((variable) => this.#own(variable))));
  }

  /** Frees the engine's memory, once the calls made so far have ended. */
  async close(): Promise<void> {
    if (this.#closed) return;
    const closing = this.#inTurn(() => this.#executor.close());
    this.#closed = true;
    await closing;
  }

  #inTurn<T>(task: () => Promise<T>): Promise<T> {
    if (this.#closed) return Promise.reject(new InputError('session-closed', 'This session is closed.'));
    const result = this.#queue.then(task);
    this.#queue = result.catch(() => {});
    return result;
  }

  #own<T extends Tensor | Operation>(item: T): T {
    if (item.graph === this.graph) return item;
    throw new InputError('bad-graph', `${item.name} belongs to another graph than this session's.`);
  }

  #checked<T extends Tensor>(given: Iterable<readonly [T, ValueLike]>): Map<T, TensorValue> {
    return new Map(Array.from(given, ([tensor, source]) => [this.#own(tensor), valueFor(tensor, source)]));
  }

  #plan({ feeds, fetches, targets }: Signature): Plan {
    const ids = (tensors: readonly Tensor[]): string => tensors.map(({ op, index }) => `${op.id}:${index}`).join();
    const key = `${ids(feeds)}|${ids(fetches)}|${targets.map(({ id }) => id)}`;
    const known = this.#plans.get(key);
    if (known) return known;

    const { randomStep } = this.graph;
    const needed = neededOperations([...fetches, ...targets], new Set(feeds));
    const unfed = needed.filter((op) => op.type === 'Placeholder' && op !== randomStep?.op);
    if (unfed.length > 0) {
      const names = unfed.map(({ outputs }) => outputs[0]).join(', ');
      throw new InputError('not-fed', `Nothing was fed for ${names}. Pass { feeds: [[tensor, value]] }.`);
    }
    const isRandom = randomStep !== undefined && needed.includes(randomStep.op);
    const plan = {
      execute: this.#executor.compile({ feeds: isRandom ? [...feeds, randomStep] : feeds, fetches, targets }),
      isRandom,
      variables: variablesOf(needed),
    };
    this.#plans.set(key, plan);
    return plan;
  }

  async #initialize(variables: readonly Variable[]): Promise<void> {
    if (variables.length === 0) return;
    // An initial value may read other variables, as a moving average's does.
    const read = variablesOf(neededOperations(variables.map(({ initialValue }) => initialValue)));
    const asked = new Set(variables);
    const first = new Set(read.filter((variable) => asked.has(variable) || !this.#assigned.has(variable)));
    await this.#initialize([...first]);
    const rest = variables.filter((variable) => !first.has(variable));
    await this.#plan({ feeds: [], fetches: [], targets: rest.map((v) => this.#initializer(v)) }).execute([]);
    for (const variable of rest) this.#assigned.add(variable);
  }

  #initializer(variable: Variable): Operation {
    const op =
      this.#initializers.get(variable) ??
      this.graph.build(() => withContext({ nameScope: variable.name }, () => assign(variable, variable.initialValue)));
    this.#initializers.set(variable, op);
    return op;
  }
}

function mapFetches(fetches: Fetches, fn: (item: Tensor | Operation) => unknown): unknown {
  if (fetches instanceof Tensor || fetches instanceof Operation) return fn(fetches);
  if (Array.isArray(fetches)) return fetches.map((inner) => mapFetches(inner, fn));
  if (typeof fetches !== 'object' || fetches === null) {
    throw new InputError('bad-fetch', `Only tensors and operations can be fetched, not ${fetches}.`);
  }
  return Object.fromEntries(Object.entries(fetches).map(([key, inner]) => [key, mapFetches(inner, fn)]));
}

function valueFor(tensor: Tensor, source: ValueLike): TensorValue {
  const value = tensorValue(source, { dtype: tensor.dtype });
  if (areCompatible(value.shape, tensor.shape)) return value;
  if (ArrayBuffer.isView(source)) {
    const open = value.data.length / sizeOf(tensor.shape.map((dim) => dim ?? 1));
    const shape = tensor.shape.map((dim) => dim ?? open);
    const fits = Number.isInteger(open) && (open === 1 || !isStatic(tensor.shape));
    if (fits && sizeOf(shape) === value.data.length) return { ...value, shape };
  }

  const shapes = `is ${formatShape(tensor.shape)} but was given ${formatShape(value.shape)}`;
  throw new InputError('bad-feed', `${tensor.name} ${shapes}.`);
}

/** Opens a session for the length of `fn`. */
export async function withSession<T>(
  graph: Graph,
  options: SessionOptions,
  fn: (session: Session) => Promise<T>,
): Promise<T> {
  const session = await Session.open(graph, options);
  try {
    return await fn(session);
  } finally {
    await session.close();
  }
}

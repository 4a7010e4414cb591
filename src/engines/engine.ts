import type { Graph } from '../graph/graph.js';
import type { ImageDecoder } from '../graph/pixels.js';
import type { Operation, Tensor, Variable } from '../graph/tensor.js';
import type { TensorValue } from '../graph/values.js';
import type { Reporter } from '../reporter.js';

/** What runs a graph: TensorFlow's own library, or TensorFlow.js. */
export type EngineName = 'native' | 'tfjs';
/** The number format to compute in. Weights stay in float32. */
export type Precision = 'fp32' | 'bf16' | 'auto';

/** The choice of an engine and of its threads. */
export interface EngineOptions {
  /** `auto` is the native engine where TensorFlow's library can be found or installed, else tfjs. */
  readonly engine?: EngineName | 'auto';
  /** By default, the cores that this process may really use. */
  readonly threads?: number;
  readonly reporter?: Reporter;
}

/** Which engine is in use, on what, and why. */
export interface EngineInfo {
  readonly engine: EngineName;
  /** The shared library's path, or the TensorFlow.js backend's package. */
  readonly library: string;
  readonly version: string;
  readonly devices: readonly string[];
  /** Why this engine and library were chosen. */
  readonly reason: string;
  /** On the native engine: whose kernels compute, slimts's own or TensorFlow's, and why. */
  readonly kernels?: string;
  /** Where the machine has an NVIDIA card that `devices` lacks: why, and the way out. */
  readonly unusedGpu?: string;
}

/** How a session runs its graph. An engine ignores what it has no use for. */
export interface ExecutionOptions {
  readonly threads?: number;
  /** With bf16 or auto, convolutions and matrix products use bfloat16 where the CPU has it. Weights stay float32. */
  readonly precision?: Precision;
  /** Names of graph rewrites to turn off, or `all`. */
  readonly disabledRewrites?: readonly string[];
  /** The number of CPU devices to offer to `onDevice`. */
  readonly cpuDevices?: number;
  /** Called after each run with the time that each op took. */
  readonly onProfile?: (timings: readonly OpTiming[]) => void;
}

/** The time that one op took, in microseconds. */
export interface OpTiming {
  readonly name: string;
  readonly type: string;
  readonly micros: number;
}

/** One way of running a graph: what is given, what is wanted, and what runs only for its effect. */
export interface Signature {
  readonly feeds: readonly Tensor[];
  readonly fetches: readonly Tensor[];
  readonly targets: readonly Operation[];
}

/** Takes a checked value for each feed, and gives one for each fetch. */
export interface Executable {
  (feeds: readonly TensorValue[]): Promise<TensorValue[]>;
  /** Set where the engine knows that neither an example's row nor the size of its batch changes a bit. */
  readonly isBatchIndependent?: boolean;
}

/** An engine's half of a session. It holds the variables, and is given one call at a time. */
export interface Executor {
  compile(signature: Signature): Executable;
  assign(values: ReadonlyMap<Variable, TensorValue>): Promise<void>;
  close(): Promise<void>;
}

export interface ClusterSpec {
  /** `host:port` of every worker. */
  readonly workers: readonly string[];
  readonly task: number;
  /** How long one sum may wait for the other workers. */
  readonly timeoutMs: number;
}

/** Adds up a float32 or int32 vector over all workers. Each must make the same calls, one at a time. */
export type AllReduce = <D extends 'float32' | 'int32'>(vector: TensorValue<D>) => Promise<TensorValue<D>>;

export interface Engine {
  readonly info: EngineInfo;
  readonly decoder?: ImageDecoder;
  /** What its bits depend on, beside its version and devices. */
  readonly arithmetic?: string;
  supportsBfloat16?(): boolean;
  createExecutor(graph: Graph, options: ExecutionOptions): Executor;
  /** Starts a server that lasts as long as the process. */
  joinCluster?(spec: ClusterSpec): AllReduce;
}

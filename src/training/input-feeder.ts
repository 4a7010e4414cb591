import { setImmediate } from 'node:timers/promises';
import type { Session } from '../engines/session.js';
import { InputError } from '../errors.js';
import type { Graph } from '../graph/graph.js';
import { type BatchReader, getInputs, type InputSource } from '../graph/inputs.js';
import { neededOperations } from '../graph/subgraph.js';
import type { Operation, Tensor } from '../graph/tensor.js';
import type { TensorValue } from '../graph/values.js';

export type Feed = readonly [Tensor, TensorValue];

/** The values of each source. */
type Batch = readonly (readonly TensorValue[])[];

/** The graph's input sources that computing `wanted` reads. */
export function inputsOf(graph: Graph, wanted: readonly (Tensor | Operation)[]): InputSource[] {
  const sources = getInputs(graph);
  const fed = new Set(sources.flatMap(({ tensors }) => tensors));
  const read = new Set([...wanted, ...neededOperations(wanted, fed).flatMap(({ inputs }) => inputs)]);
  return sources.filter(({ tensors }) => tensors.some((tensor) => read.has(tensor)));
}

/** Reads input sources by batch index, and the batches that follow while the caller works. */
export class InputFeeder {
  /** The number of batches: that of the shortest source, or `limit`. */
  readonly length: number;
  readonly #sources: readonly InputSource[];
  readonly #readers: readonly BatchReader[];
  readonly #prefetch: number;
  readonly #pending = new Map<number, Promise<Batch>>();
  #taken: Batch = [];
  #queue: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(session: Session, sources: readonly InputSource[], options: { prefetch?: number; limit?: number } = {}) {
    this.length = Math.min(options.limit ?? Infinity, ...sources.map(({ length = Infinity }) => length));
    this.#sources = sources;
    this.#readers = sources.map((source) => source.open({ decoder: session.decoder }));
    this.#prefetch = options.prefetch ?? 2;
  }

  /** The batch holds until the next one is taken. */
  async take(index: number): Promise<Feed[]> {
    if (index >= this.length) {
      throw new InputError('input-ended', `The input ends after ${this.length} batches. Let it repeat, or stop there.`);
    }
    if (this.#sources.length === 0) return [];
    for (const [i, values] of this.#taken.entries()) this.#readers[i].release?.(values);
    this.#taken = [];
    const last = Math.min(index + this.#prefetch, this.length - 1);
    for (const stale of this.#pending.keys()) if (stale < index || stale > last) this.#pending.delete(stale);
    for (let next = index; next <= last; next++) {
      if (!this.#pending.has(next)) this.#pending.set(next, this.#readInTurn(next));
    }
    try {
      this.#taken = await (this.#pending.get(index) as Promise<Batch>);
      return this.#taken.flatMap((values, i) => this.#sources[i].tensors.map((tensor, j): Feed => [tensor, values[j]]));
    } finally {
      this.#pending.delete(index);
    }
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    await this.#queue;
    await Promise.all(this.#readers.map((reader) => reader.close?.()));
  }

  /** A batch that fails is reported only when it is taken, so the steps before it still count. */
  #readInTurn(index: number): Promise<Batch> {
    const batch = this.#queue.then(async () => {
      // Lets the caller start its step first, so that the reading overlaps it.
      await setImmediate();
      return this.#closed ? [] : Promise.all(this.#readers.map((reader) => reader.read(index)));
    });
    this.#queue = batch.catch(() => {});
    return batch;
  }
}

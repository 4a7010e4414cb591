import { currentGraph, type Graph } from './graph.js';
import type { ImageDecoder } from './pixels.js';
import type { Tensor } from './tensor.js';
import type { TensorValue } from './values.js';

export interface BatchReader {
  /** A value for each of the source's tensors. The same index always gives the same batch. */
  read(index: number): Promise<readonly TensorValue[]>;
  /** @internal Says that nothing reads a batch any more. */
  release?(batch: readonly TensorValue[]): void;
  close?(): void | Promise<void>;
}

/** Placeholders that the training and evaluation loops feed, batch by batch. */
export interface InputSource {
  readonly tensors: readonly Tensor[];
  /** The number of batches. Without it they never end. */
  readonly length?: number;
  open(engine: { readonly decoder?: ImageDecoder }): BatchReader;
}

const INPUTS = 'input_sources';

export function addInput(source: InputSource): void {
  currentGraph().addToCollection(INPUTS, source);
}

export function getInputs(graph: Graph): InputSource[] {
  return graph.getCollection<InputSource>(INPUTS);
}

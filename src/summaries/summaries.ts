import { currentGraph, type Graph, GraphKeys, graphError } from '../graph/graph.js';
import { joinScope } from '../graph/scopes.js';
import type { Tensor } from '../graph/tensor.js';
import { type TensorValue, toScalar } from '../graph/values.js';
import type { EventWriter } from './event-writer.js';
import { imageShapeFault } from './summary-values.js';

/** A tensor that training shows in TensorBoard. */
export interface Summary {
  readonly kind: 'scalar' | 'histogram' | 'image';
  /** Its name within the scopes around it, numbered if that was taken. */
  readonly tag: string;
  readonly tensor: Tensor;
  /** How many images of a batch are shown. */
  readonly maxOutputs?: number;
}

function register(kind: Summary['kind'], name: string, tensor: Tensor, options?: { maxOutputs?: number }): Summary {
  if (tensor.dtype === 'string') throw graphError(`the summary ${name} needs numbers, not ${tensor}.`);
  const graph = currentGraph();
  const base = joinScope(graph.context.nameScope, name);
  let tag = base;
  for (let n = 1; graph.count(`summary:${tag}`) > 0; n++) tag = `${base}_${n}`;
  const added = { kind, tag, tensor, maxOutputs: options?.maxOutputs };
  graph.addToCollection(GraphKeys.summaries, added);
  return added;
}

/** Adds summaries to the graph being built. */
export const summary = {
  scalar(name: string, tensor: Tensor): Summary {
    if (tensor.shape.some((size) => size !== 1)) {
      throw graphError(`the scalar summary ${name} needs one value, not ${tensor}. Reduce it, or use a histogram.`);
    }
    return register('scalar', name, tensor);
  },

  histogram(name: string, tensor: Tensor): Summary {
    return register('histogram', name, tensor);
  },

  image(name: string, tensor: Tensor, options: { maxOutputs?: number } = {}): Summary {
    const fault = imageShapeFault(tensor.shape);
    if (fault) throw graphError(`the image summary ${name} ${fault}.`);
    return register('image', name, tensor, options);
  },
};

/** The summaries that were added to a graph. */
export function getSummaries(graph: Graph = currentGraph()): Summary[] {
  return graph.getCollection<Summary>(GraphKeys.summaries);
}

/** `values` are those of the summaries' tensors, in the same order. */
export function writeSummaries(
  writer: EventWriter,
  summaries: readonly Summary[],
  values: readonly TensorValue[],
  step: number,
): void {
  for (const [i, { kind, tag, maxOutputs }] of summaries.entries()) {
    if (kind === 'scalar') writer.scalar(tag, toScalar(values[i]), step);
    else if (kind === 'histogram') writer.histogram(tag, values[i], step);
    else writer.image(tag, values[i], step, { maxOutputs });
  }
}

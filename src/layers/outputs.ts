import { currentGraph } from '../graph/graph.js';
import type { Tensor } from '../graph/tensor.js';

/** One collection's key, several, or null for none. */
export type Collections = string | readonly string[] | null;

export function collectionKeys(collections: Collections | undefined): readonly string[] {
  return typeof collections === 'string' ? [collections] : (collections ?? []);
}

const aliases = new WeakMap<Tensor, string[]>();

/** Adds a tensor to collections under an alias, usually its layer's scope. Returns the tensor. */
export function collectNamedOutputs(collections: Collections | undefined, alias: string, tensor: Tensor): Tensor {
  const keys = new Set(collectionKeys(collections));
  if (keys.size > 0) aliases.set(tensor, [...(aliases.get(tensor) ?? []), alias]);
  for (const key of keys) tensor.graph.addToCollection(key, tensor);
  return tensor;
}

/** A collection's tensors by alias, in the order added: a net's end points. */
export function convertCollectionToDict(collection: string): Record<string, Tensor> {
  const tensors = currentGraph().getCollection(collection);
  return Object.fromEntries(
    tensors.flatMap((tensor) => (aliases.get(tensor) ?? [tensor.name]).map((alias) => [alias, tensor])),
  );
}

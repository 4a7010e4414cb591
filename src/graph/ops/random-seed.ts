import { hashKey } from '../../io/seeded-random.js';
import { currentGraph, withContext } from '../graph.js';
import { atRootScope } from '../scopes.js';
import type { Tensor } from '../tensor.js';
import { pack } from './joining.js';
import { ints, placeholder } from './sources.js';

/**
 * The int32 pair that keys a stateless random op. An initializer's depends on the variable's name; any other's on
 * the op's place in its variable scope and on the step, and so is the same in every replica. `seed` replaces the place.
 */
export function randomSeed(seed?: number): Tensor {
  const graph = currentGraph();
  const { initializing, variableScope, replica } = graph.context;
  const place = initializing ?? variableScope;
  const owner = initializing === undefined ? replica.index : 'initializer';
  const key = seed === undefined ? [place, graph.count(`random:${owner}:${place}`)] : [seed];
  const first = hashKey(graph.seed, ...key) | 0;
  if (initializing !== undefined) return ints([first, hashKey('initializer', graph.seed, ...key) | 0]);
  graph.randomStep ??= atRootScope(() =>
    withContext({ device: '' }, () => placeholder([], { dtype: 'int32', name: 'random_step' })),
  );
  return pack([ints(first), graph.randomStep]);
}

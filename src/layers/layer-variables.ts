import { GraphKeys } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { controlDependencies } from '../graph/scopes.js';
import { check } from '../graph/shapes.js';
import type { Operation, Tensor, Variable } from '../graph/tensor.js';
import { type GetVariableOptions, getVariable } from '../graph/variables.js';
import type { VariableLayerOptions } from './define-layer.js';
import { isPlainObject } from './option-names.js';
import { type Collections, collectionKeys } from './outputs.js';

interface LayerVariable extends Pick<GetVariableOptions, 'shape' | 'initializer' | 'regularizer' | 'trainable'> {
  /** Its key in `variablesCollections`, where that is not its name. */
  readonly kind?: string;
}

/** Creates or finds one of a layer's model variables. */
export function layerVariable(name: string, spec: LayerVariable, settings: VariableLayerOptions): Variable {
  const { kind = name, shape, initializer, regularizer, trainable = settings.trainable } = spec;
  check(typeof initializer === 'function', `the initializer of ${name} must be one such as zerosInitializer()`);
  check(
    !regularizer || typeof regularizer === 'function',
    `the regularizer of ${name} must be one such as l2Regularizer(0.01)`,
  );
  const given = settings.variablesCollections;
  const own = (isPlainObject(given) ? given[kind] : given) as Collections | undefined;
  const collections = [GraphKeys.modelVariables, ...collectionKeys(own)];
  return getVariable(name, { shape, initializer, regularizer, trainable, collections });
}

/** Adds updates to collections or, given null, makes them run whenever the result is computed. */
export function withUpdates(x: Tensor, updates: readonly Operation[], collections: Collections): Tensor {
  if (collections === null) return controlDependencies(updates, () => ops.identity(x));
  for (const key of collectionKeys(collections)) {
    for (const update of updates) x.graph.addToCollection(key, update);
  }
  return x;
}

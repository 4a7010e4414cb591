export { gradients } from './gradients.js';
export { addToCollection, Graph, GraphKeys, getCollection } from './graph.js';
export { toGraphDef } from './graph-def.js';
export * as ops from './ops/index.js';
export { constant, placeholder, type TensorLike } from './ops/sources.js';
export { controlDependencies, nameScope, onDevice, type VariableScopeOptions, variableScope } from './scopes.js';
export type { Dim, Shape } from './shapes.js';
export { Operation, Tensor, Variable } from './tensor.js';
export { type DType, type TensorValue, tensorValue, toNumbers, toScalar, type ValueLike } from './values.js';
export {
  type GetVariableOptions,
  getGlobalStep,
  getOrCreateGlobalStep,
  getVariable,
  type Initializer,
  type Regularizer,
} from './variables.js';

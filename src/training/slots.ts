import { currentGraph } from '../graph/graph.js';
import { atRootScope } from '../graph/scopes.js';
import type { Variable } from '../graph/tensor.js';
import { type GetVariableOptions, getVariable } from '../graph/variables.js';

/** The collection of what training keeps beside the model, and can start afresh: optimizer state and averages. */
export const SLOTS = 'slot_variables';

/** A variable of the trainer's. A name that is taken is numbered as TensorFlow does: `Adam`, `Adam_1`. */
export function createSlot(name: string, options: GetVariableOptions): Variable {
  const { variables } = currentGraph();
  let free = name;
  for (let n = 1; variables.has(free); n++) free = `${name}_${n}`;
  return atRootScope(() => getVariable(free, { ...options, trainable: false, collections: [SLOTS] }));
}

import { currentGraph, GraphKeys, getCollection } from '../graph/graph.js';
import { add, assignSub, asTensor, cast, div, minimum, mul, readVariable, sub } from '../graph/ops/index.js';
import type { Operation, Tensor, Variable } from '../graph/tensor.js';
import { createSlot } from './slots.js';

/**
 * Moves the shadow of every model variable and of each of `trained` towards its value after the surrounding control
 * dependencies. Given the step, the decay starts low, so that a short run's averages forget the initial weights.
 */
export function updateMovingAverages(trained: readonly Variable[], decay: number, step: Tensor | null): Operation[] {
  const count = step && cast(step, 'float32');
  const rate = count ? sub(1, minimum(decay, div(add(count, 1), add(count, 10)))) : asTensor(1 - decay);
  const keys = [GraphKeys.modelVariables, GraphKeys.movingAverageVariables];
  const variables = new Set([...keys.flatMap((key) => getCollection<Variable>(key)), ...trained]);
  return [...variables]
    .filter(({ dtype }) => dtype.startsWith('float'))
    .map((variable) => {
      const shadow = shadowOf(variable);
      return assignSub(shadow, mul(sub(shadow, readVariable(variable)), cast(rate, variable.dtype)));
    });
}

/** A shadow starts at its variable's value when first used, which is after any warm start. */
function shadowOf(variable: Variable): Variable {
  const name = `${variable.name}/ExponentialMovingAverage`;
  const { shape, dtype } = variable;
  return currentGraph().variables.get(name) ?? createSlot(name, { shape, dtype, initializer: () => variable });
}

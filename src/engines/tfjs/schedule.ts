import { neededOperations } from '../../graph/subgraph.js';
import { type Operation, type Tensor, Variable } from '../../graph/tensor.js';
import type { Signature } from '../engine.js';

export interface Step {
  readonly op: Operation;
  /** What no later step needs. */
  readonly lastUses: readonly Tensor[];
}

export interface Schedule {
  /** The variables whose values at the start of the run are needed. */
  readonly reads: readonly Variable[];
  readonly steps: readonly Step[];
}

/** Orders the ops of a run, and finds when each tensor can be freed. */
export function scheduleOf({ feeds, fetches, targets }: Signature): Schedule {
  const needed = neededOperations([...fetches, ...targets], new Set(feeds));
  const isVariable = (op: Operation): boolean => op.outputs[0] instanceof Variable;
  const seen = new Set(fetches);
  const steps: Step[] = [];
  for (const op of needed.filter((one) => !isVariable(one)).reverse()) {
    const lastUses = [...new Set([...op.inputs, ...op.outputs])].filter((tensor) => !seen.has(tensor));
    for (const tensor of lastUses) seen.add(tensor);
    steps.push({ op, lastUses });
  }
  return { reads: needed.filter(isVariable).map(({ outputs }) => outputs[0] as Variable), steps: steps.reverse() };
}

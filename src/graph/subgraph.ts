import { type Operation, operationOf, type Tensor, Variable } from './tensor.js';

/** The operations that computing `wanted` needs when `fed` are given, in an order in which they can run. */
export function neededOperations(
  wanted: readonly (Tensor | Operation)[],
  fed: ReadonlySet<Tensor | Operation> = new Set(),
): Operation[] {
  const needed = new Set<Operation>();
  const pending = [...wanted];
  for (let item = pending.pop(); item; item = pending.pop()) {
    const op = operationOf(item);
    if (fed.has(item) || needed.has(op) || (op.outputs.length === 1 && fed.has(op.outputs[0]))) continue;
    needed.add(op);
    pending.push(...op.inputs, ...op.controlInputs);
  }
  return [...needed].sort((a, b) => a.id - b.id);
}

/** The variables that the operations read or write. */
export function variablesOf(operations: readonly Operation[]): Variable[] {
  const used = operations.flatMap((op) => (op.outputs[0] instanceof Variable ? [op.outputs[0]] : op.variables));
  return [...new Set(used)];
}

import { graphError, withContext } from './graph.js';
import { addN } from './ops/arithmetic.js';
import { onesLike, zerosLike } from './ops/sources.js';
import { areCompatible, formatShape } from './shapes.js';
import { type Operation, Tensor } from './tensor.js';

/**
 * The gradient of the sum of `ys` with respect to each of `xs`, or null where there is no path. The results are
 * ordinary tensors, which can be differentiated again. `upstream` weights each of `ys`.
 */
export function gradients(
  ys: Tensor | readonly Tensor[],
  xs: readonly Tensor[],
  options: { upstream?: readonly Tensor[] } = {},
): (Tensor | null)[] {
  const roots = ys instanceof Tensor ? [ys] : ys;
  if (roots.length === 0) return xs.map(() => null);
  const { operations } = roots[0].graph;

  // Only what depends on `xs` is differentiated, so frozen layers cost nothing.
  const affected = new Set<Tensor>(xs);
  const between: Operation[] = [];
  for (const op of operations) {
    if (!op.inputs.some((input) => affected.has(input))) continue;
    between.push(op);
    for (const output of op.outputs) if (output.dtype.startsWith('float')) affected.add(output);
  }

  const parts = new Map<Tensor, Tensor[]>();
  const contribute = (tensor: Tensor, gradient: Tensor): void => {
    if (!areCompatible(tensor.shape, gradient.shape)) {
      throw graphError(`the gradient of ${tensor} has the shape ${formatShape(gradient.shape)}.`);
    }
    parts.set(tensor, [...(parts.get(tensor) ?? []), gradient]);
  };
  const total = (tensor: Tensor): Tensor | null => {
    const terms = parts.get(tensor);
    if (terms && terms.length > 1) parts.set(tensor, [beside(tensor.op, () => addN(terms))]);
    return parts.get(tensor)?.[0] ?? null;
  };

  for (const [i, y] of roots.entries()) {
    if (affected.has(y)) contribute(y, options.upstream?.[i] ?? beside(y.op, () => onesLike(y)));
  }
  for (const op of between.reverse()) {
    const { inputs, outputs, attrs } = op;
    const upstreams = outputs.map(total);
    if (upstreams.every((upstream) => upstream === null)) continue;
    const results = beside(op, () => {
      const upstream = upstreams[0] ?? zerosLike(outputs[0]);
      return op.def.gradient({ inputs, attrs, output: outputs[0], outputs, upstream, upstreams });
    });
    for (const [i, gradient] of results.entries()) {
      if (gradient && affected.has(inputs[i])) contribute(inputs[i], gradient);
    }
  }
  return xs.map(total);
}

/** Builds on the op's device and under its name, so that a profile shows both passes of a layer. */
function beside<T>(op: Operation, fn: () => T): T {
  return withContext({ nameScope: `gradients/${op.name}`, device: op.device }, fn);
}

import { currentGraph, graphError } from '../graph/graph.js';
import { div, maximum, mul, reduceSum, sqrt, square } from '../graph/ops/index.js';
import { atRootScope } from '../graph/scopes.js';
import type { Tensor, Variable } from '../graph/tensor.js';
import { checkRange } from '../losses/ranges.js';
import { type Summary, summary } from '../summaries/summaries.js';
import type { GradientPair } from './optimizer.js';

/** Factors by variable, or by a variable's name. */
export type GradientMultipliers =
  ReadonlyMap<Variable | string, number | Tensor> | Readonly<Record<string, number | Tensor>>;

function norm(x: Tensor): Tensor {
  return sqrt(reduceSum(square(x)));
}

/** Shrinks each gradient whose own L2 norm is above `maxNorm` to that norm. */
export function clipGradientNorms(pairs: readonly GradientPair[], maxNorm: number): GradientPair[] {
  checkRange('clipGradientNorms', 'above zero', { maxNorm });
  return pairs.map(([gradient, variable]) => [mul(gradient, div(maxNorm, maximum(norm(gradient), maxNorm))), variable]);
}

/** Scales the gradients of some variables. A name that no variable has is an error. */
export function multiplyGradients(pairs: readonly GradientPair[], multipliers: GradientMultipliers): GradientPair[] {
  const entries: [Variable | string, number | Tensor][] =
    multipliers instanceof Map ? [...multipliers] : Object.entries(multipliers);
  const factors = new Map(entries.map(([key, factor]) => [typeof key === 'string' ? key : key.name, factor]));
  for (const name of factors.keys()) {
    if (currentGraph().variables.has(name)) continue;
    throw graphError(
      `gradientMultipliers: there is no variable ${name}. Give a full name, like ${pairs[0]?.[1].name}.`,
    );
  }
  return pairs.map(([gradient, variable]) => {
    const factor = factors.get(variable.name);
    return [factor === undefined ? gradient : mul(gradient, factor), variable];
  });
}

/** Adds a histogram of each gradient, and its norm, to the summaries. */
export function addGradientsSummaries(pairs: readonly GradientPair[]): Summary[] {
  return atRootScope(() =>
    pairs.flatMap(([gradient, { name }]) => [
      summary.histogram(`${name}/gradient`, gradient),
      summary.scalar(`${name}/gradient_norm`, norm(gradient)),
    ]),
  );
}

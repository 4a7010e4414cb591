import { currentGraph, GraphKeys, getCollection, graphError, withContext } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { controlDependencies, joinScope } from '../graph/scopes.js';
import { formatShape, isStatic, type Shape } from '../graph/shapes.js';
import type { Operation, Tensor, Variable } from '../graph/tensor.js';
import { getVariable } from '../graph/variables.js';
import { checkSameShape, floats, type WeightOptions } from '../losses/weights.js';

/** A measure that builds up over batches. */
export interface StreamingMetric {
  /** The result so far. It reads no input. */
  readonly value: Tensor;
  /** Takes in one batch, and gives the result with that. */
  readonly update: Tensor;
  /** Forgets all batches. */
  readonly reset: Operation;
}

/** A metric's weights and name. */
export interface MetricOptions extends WeightOptions {
  readonly name?: string;
}

export type Totals<K extends string> = Readonly<Record<K, Tensor>>;

export interface Fold<K extends string> {
  readonly shapes: Readonly<Record<K, Shape>>;
  /** The state with one more batch. */
  next(state: Totals<K>): Totals<K>;
  result(state: Totals<K>): Tensor;
}

export interface Sums<K extends string> {
  /** What one batch adds. */
  readonly parts: Totals<K>;
  result(totals: Totals<K>): Tensor;
}

function mapValues<K extends string, A, B>(record: Readonly<Record<K, A>>, fn: (value: A, key: K) => B): Record<K, B> {
  const entries = Object.entries<A>(record).map(([key, value]) => [key, fn(value, key as K)]);
  return Object.fromEntries(entries);
}

/** Each metric has a scope and variables of its own, even inside a scope that reuses. */
export function inMetricScope<T>(defaultName: string, { name }: { readonly name?: string }, fn: () => T): T {
  const scope = currentGraph().uniqueName(joinScope(currentGraph().context.variableScope, name ?? defaultName));
  return withContext({ variableScope: scope, nameScope: scope, reuse: false }, fn);
}

/** A metric whose state starts at zero. It is float64, since float32 stops counting at 2^24, a few images' pixels. */
export function folded<K extends string>(name: string, options: MetricOptions, define: () => Fold<K>): StreamingMetric {
  return inMetricScope(name, options, () => {
    const { shapes, next, result } = define();
    const state = mapValues(shapes, (shape, key) => {
      if (!isStatic(shape)) throw graphError(`this metric needs a known shape, not ${formatShape(shape)}.`);
      return getVariable(key, { shape, dtype: 'float64', local: true, collections: [GraphKeys.metricVariables] });
    });
    const after = next(state);
    const assigned = mapValues(state, (variable, key) => ops.assign(variable, after[key]));
    return {
      value: ops.identity(result(state), { name: 'value' }),
      update: controlDependencies(Object.values(assigned), () => ops.identity(result(after), { name: 'update' })),
      reset: resetOf(Object.values(state)),
    };
  });
}

/** A metric that is a function of running sums, which it gets as float32. */
export function summed<K extends string>(name: string, options: MetricOptions, define: () => Sums<K>): StreamingMetric {
  return folded<K>(name, options, () => {
    const { parts, result } = define();
    return {
      shapes: mapValues(parts, ({ shape }) => shape),
      next: (state) => mapValues(state, (total, key) => ops.add(total, ops.cast(parts[key], 'float64'))),
      result: (state) => result(mapValues(state, floats)),
    };
  });
}

export function resetOf(variables: readonly Variable[]): Operation {
  return ops.group(variables.map((variable) => ops.assign(variable, variable.initialValue)));
}

/** Predictions and labels of one shape. As in TF-Slim, either may have a further last axis of 1. */
export function aligned(predictions: Tensor, given: ops.TensorLike): [predictions: Tensor, labels: Tensor] {
  const labels = ops.asTensor(given);
  const trim = (x: Tensor, other: Tensor): Tensor =>
    x.rank === other.rank + 1 && x.shape.at(-1) === 1 ? ops.squeeze(x, { axis: -1 }) : x;
  const pair: [Tensor, Tensor] = [trim(predictions, labels), trim(labels, predictions)];
  checkSameShape(...pair);
  return pair;
}

/** One operation that resets every metric built so far. */
export function resetMetrics(): Operation {
  return resetOf(getCollection<Variable>(GraphKeys.metricVariables));
}

/** The values and the updates of some metrics, as lists. */
export function aggregateMetrics(...metrics: readonly StreamingMetric[]): {
  values: Tensor[];
  updates: Tensor[];
  reset: Operation;
} {
  if (metrics.length === 0) throw graphError('there are no metrics to aggregate.');
  return {
    values: metrics.map(({ value }) => value),
    updates: metrics.map(({ update }) => update),
    reset: metrics[0].value.graph.build(() => ops.group(metrics.map(({ reset }) => reset))),
  };
}

/** The values and the updates of named metrics, under the same names. */
export function aggregateMetricMap<K extends string>(
  metrics: Readonly<Record<K, StreamingMetric>>,
): { values: Record<K, Tensor>; updates: Record<K, Tensor>; reset: Operation } {
  return {
    values: mapValues(metrics, ({ value }) => value),
    updates: mapValues(metrics, ({ update }) => update),
    reset: aggregateMetrics(...Object.values<StreamingMetric>(metrics)).reset,
  };
}

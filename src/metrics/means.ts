import { graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import type { Tensor } from '../graph/tensor.js';
import { floats, type WeightOptions, weightsFor } from '../losses/weights.js';
import { aligned, type MetricOptions, type StreamingMetric, type Sums, summed } from './streaming.js';

/** The sums behind a weighted mean. An empty mean is 0. */
export function meanOf(values: Tensor, options: WeightOptions): Sums<'total' | 'count'> {
  const weights = weightsFor(values, options.weights);
  return {
    parts: { total: ops.reduceSum(ops.mul(floats(values), weights)), count: ops.reduceSum(weights) },
    result: ({ total, count }) => ops.divNoNan(total, count),
  };
}

function errorsOf(predictions: Tensor, labels: ops.TensorLike): Tensor {
  const [given, wanted] = aligned(predictions, labels);
  return ops.sub(floats(given), floats(wanted));
}

function matches(predictions: Tensor, labels: ops.TensorLike): Tensor {
  const [given, wanted] = aligned(predictions, labels);
  if (given.dtype === wanted.dtype) return ops.equal(given, wanted);
  if ([given.dtype, wanted.dtype].includes('string')) throw graphError(`cannot compare ${given} with ${wanted}.`);
  return ops.equal(ops.cast(given, 'float64'), ops.cast(wanted, 'float64'));
}

/** The mean of all the values seen. */
export function streamingMean(values: Tensor, options: MetricOptions = {}): StreamingMetric {
  return summed('mean', options, () => meanOf(values, options));
}

/** The mean of each element, over the updates. */
export function streamingMeanTensor(values: Tensor, options: MetricOptions = {}): StreamingMetric {
  return summed('mean_tensor', options, () => {
    const count = weightsFor(values, options.weights);
    return {
      parts: { total: ops.mul(floats(values), count), count },
      result: (totals) => ops.divNoNan(totals.total, totals.count),
    };
  });
}

/** The number of values seen, or the sum of their weights. */
export function count(values: Tensor, options: MetricOptions = {}): StreamingMetric {
  return summed('count', options, () => ({
    parts: { count: ops.reduceSum(weightsFor(values, options.weights)) },
    result: (totals) => totals.count,
  }));
}

/** The share of one batch's predictions that equal their labels. It is a plain tensor, with no state. */
export function accuracy(predictions: Tensor, labels: ops.TensorLike, options: WeightOptions = {}): Tensor {
  const { parts, result } = meanOf(matches(predictions, labels), options);
  return result(parts);
}

/** The share of predictions that equal their labels. */
export function streamingAccuracy(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: MetricOptions = {},
): StreamingMetric {
  return summed('accuracy', options, () => meanOf(matches(predictions, labels), options));
}

/** The mean absolute difference. */
export function streamingMeanAbsoluteError(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: MetricOptions = {},
): StreamingMetric {
  return summed('mean_absolute_error', options, () => meanOf(ops.abs(errorsOf(predictions, labels)), options));
}

/** The mean of the absolute difference over `normalizer`. Where that is 0, the error counts as 0. */
export function streamingMeanRelativeError(
  predictions: Tensor,
  labels: ops.TensorLike,
  normalizer: ops.TensorLike,
  options: MetricOptions = {},
): StreamingMetric {
  return summed('mean_relative_error', options, () => {
    const [errors, scale] = aligned(ops.abs(errorsOf(predictions, labels)), normalizer);
    return meanOf(ops.divNoNan(errors, floats(scale)), options);
  });
}

/** The mean squared difference. */
export function streamingMeanSquaredError(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: MetricOptions = {},
): StreamingMetric {
  return summed('mean_squared_error', options, () => meanOf(ops.square(errorsOf(predictions, labels)), options));
}

/** The root of the mean squared difference. */
export function streamingRootMeanSquaredError(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: MetricOptions = {},
): StreamingMetric {
  return summed<'total' | 'count'>('root_mean_squared_error', options, () => {
    const { parts, result } = meanOf(ops.square(errorsOf(predictions, labels)), options);
    return { parts, result: (totals) => ops.sqrt(result(totals)) };
  });
}

/** One minus the mean dot product along `axis`, of predictions and labels that already have unit length. */
export function streamingMeanCosineDistance(
  predictions: Tensor,
  labels: ops.TensorLike,
  axis: number,
  options: MetricOptions = {},
): StreamingMetric {
  return summed<'total' | 'count'>('mean_cosine_distance', options, () => {
    const [given, wanted] = aligned(predictions, labels);
    const products = ops.reduceSum(ops.mul(floats(given), floats(wanted)), { axis, keepDims: true });
    const { parts, result } = meanOf(products, options);
    return { parts, result: (totals) => ops.sub(1, result(totals)) };
  });
}

/** The share of values below a threshold, from 0 to 1. */
export function streamingPercentageLess(
  values: Tensor,
  threshold: number,
  options: MetricOptions = {},
): StreamingMetric {
  return summed('percentage_below', options, () => meanOf(ops.less(floats(values), threshold), options));
}

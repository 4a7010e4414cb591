export * from './binary.js';
export * from './concat.js';
export * from './confusion.js';
export * from './correlation.js';
export * from './curves.js';
export {
  accuracy,
  count,
  streamingAccuracy,
  streamingMean,
  streamingMeanAbsoluteError,
  streamingMeanCosineDistance,
  streamingMeanRelativeError,
  streamingMeanSquaredError,
  streamingMeanTensor,
  streamingPercentageLess,
  streamingRootMeanSquaredError,
} from './means.js';
export * from './ranking.js';
export {
  aggregateMetricMap,
  aggregateMetrics,
  type MetricOptions,
  resetMetrics,
  type StreamingMetric,
} from './streaming.js';

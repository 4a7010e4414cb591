import { graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { areCompatible, formatShape } from '../graph/shapes.js';
import type { Tensor } from '../graph/tensor.js';
import { checkRange } from '../losses/ranges.js';
import { floats, weightsFor } from '../losses/weights.js';
import { meanOf } from './means.js';
import { type MetricOptions, type StreamingMetric, type Sums, summed } from './streaming.js';

/** A metric's options, with the one class that it may keep to. */
export interface RankingOptions extends MetricOptions {
  /** Counts only this class. */
  readonly classId?: number;
}

/** Each example's chosen classes against its labels, as masks along the last axis. */
interface Ranking {
  /** The choices that count. */
  readonly chosen: Tensor;
  /** The choices that are labels. */
  readonly hits: Tensor;
  /** The labels that count: each class once, and no padding. */
  readonly wanted: Tensor;
}

type Measure = (ranking: Ranking, options: MetricOptions) => Sums<'total' | 'count'>;

/** For each of `items`, 1 if it is among `others` at a place that `mask` lets through. */
function isAmong(items: Tensor, others: Tensor, mask: Tensor): Tensor {
  const same = floats(ops.equal(ops.expandDims(items, -1), ops.expandDims(others, -2)));
  return ops.reduceMax(ops.mul(same, mask), { axis: -1 });
}

function placesOf(x: Tensor): Tensor {
  return ops.add(floats(ops.range(ops.lengthOf(x, -1))), 1);
}

function rankingOf(topK: Tensor, given: ops.TensorLike, classId: number | undefined): Ranking {
  const choices = ops.cast(topK, 'int32');
  const ids = ops.cast(ops.asTensor(given), 'int32');
  const labels = ids.rank < choices.rank ? ops.expandDims(ids, -1) : ids;
  if (choices.rank < 2 || !areCompatible(labels.shape.slice(0, -1), choices.shape.slice(0, -1))) {
    const shapes = `labels of ${formatShape(ids.shape)} do not fit choices of ${formatShape(choices.shape)}`;
    throw graphError(`${shapes}. Give each example one class number, or a row of them.`);
  }
  const counts = (x: Tensor): Tensor => floats(classId === undefined ? ops.greaterEqual(x, 0) : ops.equal(x, classId));
  const places = placesOf(labels);
  const isEarlier = floats(ops.greater(ops.expandDims(places, -1), ops.expandDims(places, -2)));
  const wanted = ops.mul(counts(labels), ops.sub(1, isAmong(labels, labels, isEarlier)));
  return { chosen: counts(choices), hits: isAmong(choices, labels, ops.expandDims(wanted, -2)), wanted };
}

function shareOf(part: Tensor, whole: Tensor, options: MetricOptions): Sums<'total' | 'count'> {
  const [found, possible] = [ops.reduceSum(part, { axis: -1 }), ops.reduceSum(whole, { axis: -1 })];
  const weights = weightsFor(found, options.weights);
  return {
    parts: { total: ops.reduceSum(ops.mul(found, weights)), count: ops.reduceSum(ops.mul(possible, weights)) },
    result: ({ total, count }) => ops.div(total, count),
  };
}

const precision: Measure = ({ hits, chosen }, options) => shareOf(hits, chosen, options);
const recall: Measure = ({ hits, wanted }, options) => shareOf(hits, wanted, options);
const averagePrecision: Measure = ({ hits, chosen, wanted }, options) => {
  const precisions = ops.div(ops.cumsum(hits, { axis: hits.rank - 1 }), placesOf(hits));
  const reachable = ops.minimum(ops.reduceSum(wanted, { axis: -1 }), ops.reduceSum(chosen, { axis: -1 }));
  return meanOf(ops.divNoNan(ops.reduceSum(ops.mul(precisions, hits), { axis: -1 }), reachable), options);
};

function ofChoices<Options extends MetricOptions>(name: string, measure: Measure) {
  return (topK: Tensor, labels: ops.TensorLike, options?: Options): StreamingMetric => {
    const settings: RankingOptions = options ?? {};
    return summed(name, settings, () => measure(rankingOf(topK, labels, settings.classId), settings));
  };
}

function ofScores<Options extends MetricOptions>(name: string, measure: Measure) {
  return (predictions: Tensor, labels: ops.TensorLike, k: number, options?: Options): StreamingMetric => {
    checkRange(name, 'a whole number above zero', { k });
    return ofChoices<Options>(`${name}_at_${k}`, measure)(ops.topK(predictions, k).indices, labels, options);
  };
}

/** The share of the `k` best-scored classes that are labels. An example may have a row of labels, padded with -1. */
export const streamingSparsePrecisionAtK = ofScores<RankingOptions>('precision', precision);
/** The share of the labels that are among the `k` best-scored classes. */
export const streamingSparseRecallAtK = ofScores<RankingOptions>('recall', recall);
/** The mean over examples of the precision at each label found among the `k` best-scored classes. */
export const streamingSparseAveragePrecisionAtK = ofScores<MetricOptions>('average_precision', averagePrecision);
/** `streamingSparsePrecisionAtK` for classes that are already chosen. */
export const streamingSparsePrecisionAtTopK = ofChoices<RankingOptions>('precision_at_k', precision);
/** `streamingSparseAveragePrecisionAtK` for classes that are already chosen, best first. */
export const streamingSparseAveragePrecisionAtTopK = ofChoices<MetricOptions>('average_precision', averagePrecision);

/** `streamingSparseRecallAtK` for classes that are already chosen. Labels come first, as in TF-Slim. */
export function sparseRecallAtTopK(labels: ops.TensorLike, topK: Tensor, options?: RankingOptions): StreamingMetric {
  return ofChoices<RankingOptions>('recall_at_k', recall)(topK, labels, options);
}

/** The share of examples whose one label is among the `k` best-scored classes. A tie counts for the label. */
export function streamingRecallAtK(
  predictions: Tensor,
  labels: ops.TensorLike,
  k: number,
  options: MetricOptions = {},
): StreamingMetric {
  checkRange('recall', 'a whole number above zero', { k });
  return summed(`recall_at_${k}`, options, () =>
    meanOf(ops.inTopK(predictions, ops.cast(ops.asTensor(labels), 'int32'), k), options),
  );
}

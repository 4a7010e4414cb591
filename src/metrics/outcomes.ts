import { graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { controlDependencies } from '../graph/scopes.js';
import type { Tensor } from '../graph/tensor.js';
import { floats, requireAll, type WeightOptions, weightsFor } from '../losses/weights.js';
import { aligned, type MetricOptions, type StreamingMetric, summed, type Totals } from './streaming.js';

/** Weighted counts of true and false positives and negatives. */
export type Outcomes = Totals<'tp' | 'fp' | 'tn' | 'fn'>;
export type Formula = (outcomes: Outcomes) => Tensor;

function truth(x: Tensor): Tensor {
  return floats(ops.cast(x, 'bool'));
}

/** `said` is 1 where the prediction is positive. Its last axis runs over the flattened labels. */
function outcomesOf(said: Tensor, labels: Tensor, weights: Tensor): Outcomes {
  const positives = ops.reshape(ops.mul(truth(labels), weights), [-1]);
  const negatives = ops.sub(ops.reshape(weights, [-1]), positives);
  const denied = ops.sub(1, said);
  const count = (mask: Tensor, among: Tensor): Tensor => ops.reduceSum(ops.mul(mask, among), { axis: -1 });
  return {
    tp: count(said, positives),
    fp: count(said, negatives),
    tn: count(denied, negatives),
    fn: count(denied, positives),
  };
}

/** One batch's outcomes at each threshold: a prediction above it is positive. */
export function outcomesAt(
  thresholds: readonly number[],
  predictions: Tensor,
  labels: ops.TensorLike,
  options: WeightOptions,
): Outcomes {
  if (thresholds.length === 0) throw graphError('give at least one threshold.');
  const [given, wanted] = aligned(predictions, labels);
  const scores = floats(given);
  const weights = weightsFor(scores, options.weights);
  const inRange = ops.logicalAnd(ops.greaterEqual(scores, 0), ops.lessEqual(scores, 1));
  const checked = requireAll(inRange, weights, 'A prediction is not from 0 to 1. Give probabilities, not logits');
  const levels = ops.constant([...thresholds], { shape: [thresholds.length, 1] });
  const said = controlDependencies([checked], () => ops.greater(ops.reshape(scores, [1, -1]), levels));
  return outcomesOf(floats(said), wanted, weights);
}

export const precision: Formula = ({ tp, fp }) => ops.divNoNan(tp, ops.add(tp, fp));
export const recall: Formula = ({ tp, fn }) => ops.divNoNan(tp, ops.add(tp, fn));
export const specificity: Formula = ({ tn, fp }) => ops.divNoNan(tn, ops.add(tn, fp));
export const falsePositiveRate: Formula = ({ fp, tn }) => ops.divNoNan(fp, ops.add(fp, tn));
export const falseNegativeRate: Formula = ({ fn, tp }) => ops.divNoNan(fn, ops.add(fn, tp));
export const f1: Formula = ({ tp, fp, fn }) => ops.divNoNan(tp, ops.add(tp, ops.mul(ops.add(fp, fn), 0.5)));

/** A metric of predictions and labels that are true or false: anything but 0 is true. */
export function binaryMetric(name: string, result: Formula) {
  return (predictions: Tensor, labels: ops.TensorLike, options: MetricOptions = {}): StreamingMetric =>
    summed(name, options, () => {
      const [given, wanted] = aligned(predictions, labels);
      const weights = weightsFor(given, options.weights);
      return { parts: outcomesOf(ops.reshape(truth(given), [-1]), wanted, weights), result };
    });
}

/** A metric of probabilities, with a value for each threshold. */
export function thresholdMetric(name: string, result: Formula) {
  return (
    predictions: Tensor,
    labels: ops.TensorLike,
    thresholds: readonly number[],
    options: MetricOptions = {},
  ): StreamingMetric =>
    summed(`${name}_at_thresholds`, options, () => ({
      parts: outcomesAt(thresholds, predictions, labels, options),
      result,
    }));
}

import { graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import type { Tensor } from '../graph/tensor.js';
import { checkRange } from '../losses/ranges.js';
import { floats } from '../losses/weights.js';
import {
  type Formula,
  f1,
  falsePositiveRate,
  type Outcomes,
  outcomesAt,
  precision,
  recall,
  specificity,
} from './outcomes.js';
import { type MetricOptions, type StreamingMetric, summed } from './streaming.js';

/** A metric's options, with the number of thresholds that it tries. */
export interface SweepOptions extends MetricOptions {
  /** Spread evenly from 0 to 1; 200 by default. */
  readonly numThresholds?: number;
}

/** Which curve the area is taken under, and at how many thresholds. */
export interface CurveOptions extends SweepOptions {
  /** Recall against false positive rate (the default), or precision against recall. */
  readonly curve?: 'ROC' | 'PR';
}

/** The first threshold lets every prediction through, and the last none. */
const MARGIN = 1e-7;
/** Makes a ratio of no examples 1, which is where TensorFlow starts a precision curve. */
const SMOOTHING = 1e-6;

function sweep(
  name: string,
  [predictions, labels]: readonly [Tensor, ops.TensorLike],
  options: SweepOptions,
  result: Formula,
): StreamingMetric {
  const { numThresholds = 200 } = options;
  checkRange(name, 'a whole number above one', { numThresholds });
  const inner = Array.from({ length: numThresholds - 2 }, (_, i) => (i + 1) / (numThresholds - 1));
  const thresholds = [-MARGIN, ...inner, 1 + MARGIN];
  return summed(name, options, () => ({ parts: outcomesAt(thresholds, predictions, labels, options), result }));
}

function smoothShare(part: Tensor, rest: Tensor): Tensor {
  return ops.div(ops.add(part, SMOOTHING), ops.add(ops.add(part, rest), SMOOTHING));
}

function curveOf(outcomes: Outcomes, { curve = 'ROC' }: CurveOptions): [x: Tensor, y: Tensor] {
  const { tp, fp, fn } = outcomes;
  if (curve === 'ROC') return [falsePositiveRate(outcomes), smoothShare(tp, fn)];
  if (curve === 'PR') return [smoothShare(tp, fn), smoothShare(tp, fp)];
  throw graphError(`the curve must be ROC or PR, not ${curve}.`);
}

/** The values at the lower and at the upper threshold of each interval. */
function ends(values: Tensor): [Tensor, Tensor] {
  const intervals = (values.shape[0] as number) - 1;
  return [ops.slice(values, [0], [intervals]), ops.slice(values, [1], [intervals])];
}

/** The value at the last threshold where `mask` is true; 0 if there is none. */
function atLast(values: Tensor, mask: Tensor): Tensor {
  const places = ops.constant(Array.from({ length: values.shape[0] as number }, (_, i) => i + 1));
  const last = ops.reduceMax(ops.mul(floats(mask), places));
  return ops.reduceSum(ops.mul(values, floats(ops.equal(places, last))));
}

function atFirst(values: Tensor, mask: Tensor): Tensor {
  return atLast(values, ops.logicalAnd(mask, ops.equal(ops.cumsum(floats(mask), { axis: 0 }), 1)));
}

function isNearest(values: Tensor, target: number): Tensor {
  const gaps = ops.abs(ops.sub(values, target));
  return ops.equal(gaps, ops.reduceMin(gaps));
}

/** The area under a curve of probabilities and true or false labels, by the trapezoid rule. */
export function streamingAuc(predictions: Tensor, labels: ops.TensorLike, options: CurveOptions = {}): StreamingMetric {
  return sweep('auc', [predictions, labels], options, (outcomes) => {
    const [x, y] = curveOf(outcomes, options);
    return ops.mul(ops.reduceSum(ops.mul(ops.sub(...ends(x)), ops.add(...ends(y)))), 0.5);
  });
}

/** The curve itself, as [numThresholds, 2]. Labels come first, as in TF-Slim. */
export function streamingCurvePoints(
  labels: ops.TensorLike,
  predictions: Tensor,
  options: CurveOptions = {},
): StreamingMetric {
  return sweep('curve_points', [predictions, labels], options, (outcomes) =>
    ops.pack(curveOf(outcomes, options), { axis: 1 }),
  );
}

/** The best F1 at any threshold. Labels come first, as in TF-Slim. */
export function f1Score(labels: ops.TensorLike, predictions: Tensor, options: SweepOptions = {}): StreamingMetric {
  return sweep('f1_score', [predictions, labels], options, (outcomes) => ops.reduceMax(f1(outcomes)));
}

/** Precision at the highest threshold that reaches a recall. Labels come first, as in TF-Slim. */
export function precisionAtRecall(
  labels: ops.TensorLike,
  predictions: Tensor,
  targetRecall: number,
  options: SweepOptions = {},
): StreamingMetric {
  checkRange('precisionAtRecall', 'from 0 to 1', { targetRecall });
  return sweep('precision_at_recall', [predictions, labels], options, (outcomes) =>
    atLast(smoothShare(outcomes.tp, outcomes.fp), ops.greaterEqual(recall(outcomes), targetRecall)),
  );
}

/** Recall at the threshold whose precision is nearest to a target. Labels come first, as in TF-Slim. */
export function recallAtPrecision(
  labels: ops.TensorLike,
  predictions: Tensor,
  targetPrecision: number,
  options: SweepOptions = {},
): StreamingMetric {
  checkRange('recallAtPrecision', 'from 0 to 1', { targetPrecision });
  return sweep('recall_at_precision', [predictions, labels], options, (outcomes) =>
    atFirst(recall(outcomes), isNearest(precision(outcomes), targetPrecision)),
  );
}

/** Recall at the threshold whose specificity is nearest to a target. */
export function streamingSensitivityAtSpecificity(
  predictions: Tensor,
  labels: ops.TensorLike,
  targetSpecificity: number,
  options: SweepOptions = {},
): StreamingMetric {
  checkRange('streamingSensitivityAtSpecificity', 'from 0 to 1', { targetSpecificity });
  return sweep('sensitivity_at_specificity', [predictions, labels], options, (outcomes) =>
    atFirst(recall(outcomes), isNearest(specificity(outcomes), targetSpecificity)),
  );
}

/** Specificity at the threshold whose recall is nearest to a target. */
export function streamingSpecificityAtSensitivity(
  predictions: Tensor,
  labels: ops.TensorLike,
  targetSensitivity: number,
  options: SweepOptions = {},
): StreamingMetric {
  checkRange('streamingSpecificityAtSensitivity', 'from 0 to 1', { targetSensitivity });
  return sweep('specificity_at_sensitivity', [predictions, labels], options, (outcomes) =>
    atLast(specificity(outcomes), isNearest(recall(outcomes), targetSensitivity)),
  );
}

import * as ops from '../graph/ops/index.js';
import { controlDependencies } from '../graph/scopes.js';
import type { Tensor } from '../graph/tensor.js';
import { checkRange } from '../losses/ranges.js';
import { floats, requireAll, weightsFor } from '../losses/weights.js';
import { aligned, folded, type MetricOptions, type StreamingMetric } from './streaming.js';

function fromMatrix(
  name: string,
  [predictions, labels, numClasses]: readonly [Tensor, ops.TensorLike, number],
  options: MetricOptions,
  result: (matrix: Tensor) => Tensor,
): StreamingMetric {
  checkRange(name, 'a whole number above zero', { numClasses });
  return folded<'matrix'>(name, options, () => {
    const ids = aligned(predictions, labels).map((x) => ops.cast(x, 'int32'));
    const weights = weightsFor(ids[0], options.weights);
    const [column, row] = ids.map((x) => ops.minimum(ops.maximum(x, 0), numClasses - 1));
    const inRange = ops.logicalAnd(ops.equal(column, ids[0]), ops.equal(row, ids[1]));
    const checked = requireAll(inRange, weights, `A label or a prediction is not from 0 to ${numClasses - 1}`);
    const cells = controlDependencies([checked], () => ops.reshape(ops.add(ops.mul(row, numClasses), column), [-1]));
    const counts = ops.unsortedSegmentSum(ops.reshape(ops.cast(weights, 'float64'), [-1]), cells, numClasses ** 2);
    return {
      shapes: { matrix: [numClasses, numClasses] },
      next: ({ matrix }) => ({ matrix: ops.add(matrix, ops.reshape(counts, [numClasses, numClasses])) }),
      result: ({ matrix }) => result(matrix),
    };
  });
}

/** For each class: how often it was right, how often the label, and how often the prediction. */
function marginsOf(matrix: Tensor): { right: Tensor; labelled: Tensor; predicted: Tensor } {
  const size = matrix.shape[0] as number;
  const diagonal = Array.from({ length: size }, (_, i) => i * (size + 1));
  return {
    right: ops.gather(ops.reshape(matrix, [-1]), diagonal),
    labelled: ops.reduceSum(matrix, { axis: 1 }),
    predicted: ops.reduceSum(matrix, { axis: 0 }),
  };
}

/** Counts in float64, with a row for each label and a column for each prediction. */
export function streamingConfusionMatrix(
  predictions: Tensor,
  labels: ops.TensorLike,
  numClasses: number,
  options: MetricOptions = {},
): StreamingMetric {
  return fromMatrix('confusion_matrix', [predictions, labels, numClasses], options, (matrix) => matrix);
}

/** Intersection over union, averaged over the classes that occur. */
export function streamingMeanIou(
  predictions: Tensor,
  labels: ops.TensorLike,
  numClasses: number,
  options: MetricOptions = {},
): StreamingMetric {
  return fromMatrix('mean_iou', [predictions, labels, numClasses], options, (matrix) => {
    const { right, labelled, predicted } = marginsOf(matrix);
    const union = ops.sub(ops.add(labelled, predicted), right);
    const occurring = ops.reduceSum(floats(ops.notEqual(union, 0)));
    return ops.divNoNan(floats(ops.reduceSum(ops.divNoNan(right, union))), occurring);
  });
}

/** Agreement beyond chance, from -1 to 1. Labels come first, as in TF-Slim. */
export function cohenKappa(
  labels: ops.TensorLike,
  predictions: Tensor,
  numClasses: number,
  options: MetricOptions = {},
): StreamingMetric {
  return fromMatrix('cohen_kappa', [predictions, labels, numClasses], options, (matrix) => {
    const { right, labelled, predicted } = marginsOf(matrix);
    const total = ops.reduceSum(labelled);
    const byChance = ops.divNoNan(ops.reduceSum(ops.mul(labelled, predicted)), total);
    return floats(ops.divNoNan(ops.sub(ops.reduceSum(right), byChance), ops.sub(total, byChance)));
  });
}

import { graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { controlDependencies, nameScope } from '../graph/scopes.js';
import { areCompatible, formatShape } from '../graph/shapes.js';
import type { Tensor } from '../graph/tensor.js';
import { checkRange } from './ranges.js';
import { floatPair, type LossOptions, namedLoss, pairedLoss, weightedMean } from './weighted-loss.js';
import { floats, requireAll, sumByExample, weightsFor } from './weights.js';

/** A loss's options, with label smoothing. */
export interface CrossEntropyOptions extends LossOptions {
  /** The share of each label that is spread evenly over the classes. */
  readonly labelSmoothing?: number;
}

function smoothed(labels: Tensor, labelSmoothing: number, classes: number): Tensor {
  checkRange('cross entropy', 'from 0 to 1', { labelSmoothing });
  return labelSmoothing === 0 ? labels : ops.add(ops.mul(labels, 1 - labelSmoothing), labelSmoothing / classes);
}

function classesOf(logits: Tensor): number {
  const classes = logits.shape.at(-1);
  if (typeof classes === 'number') return classes;
  throw graphError(`the last axis of the logits must be a known number of classes, not ${formatShape(logits.shape)}.`);
}

/** As in TF-Slim, no gradient reaches the labels, so a teacher's soft labels stay fixed. */
function crossEntropies(logits: Tensor, labels: Tensor): Tensor {
  return ops.softmaxCrossEntropyWithLogits(ops.stopGradient(labels), logits);
}

/** Cross entropy between the softmax of the logits and one-hot or soft labels, over the last axis. */
export function softmaxCrossEntropy(
  logits: Tensor,
  onehotLabels: ops.TensorLike,
  options: CrossEntropyOptions = {},
): Tensor {
  return pairedLoss('softmax_cross_entropy_loss', [logits, onehotLabels], options, (scores, labels) =>
    crossEntropies(scores, smoothed(labels, options.labelSmoothing ?? 0, classesOf(scores))),
  );
}

/** The same for labels that are class numbers. A label out of range makes the run fail. */
export function sparseSoftmaxCrossEntropy(
  logits: Tensor,
  labels: ops.TensorLike,
  options: CrossEntropyOptions = {},
): Tensor {
  return namedLoss('sparse_softmax_cross_entropy_loss', options, () => {
    const classes = classesOf(logits);
    let ids = ops.asTensor(labels, 'int32');
    if (ids.rank === logits.rank && ids.shape.at(-1) === 1) ids = ops.squeeze(ids, { axis: -1 });
    if (!ids.dtype.includes('int') || !areCompatible(ids.shape, logits.shape.slice(0, -1))) {
      const wanted = `logits of ${formatShape(logits.shape)} need integer labels of ${formatShape(logits.shape.slice(0, -1))}`;
      throw graphError(
        `${wanted}, not ${ids.dtype} ${formatShape(ids.shape)}. For one-hot labels use softmaxCrossEntropy.`,
      );
    }
    const onehot = ops.oneHot(ops.cast(ids, 'int32'), classes);
    const isKnown = ops.greater(ops.reduceSum(onehot, { axis: -1 }), 0);
    const losses = crossEntropies(floats(logits), smoothed(onehot, options.labelSmoothing ?? 0, classes));
    const checked = requireAll(isKnown, weightsFor(losses, options.weights), `A label is not from 0 to ${classes - 1}`);
    return controlDependencies([checked], () => weightedMean(losses, options.weights));
  });
}

/** Cross entropy between the sigmoid of each logit and its own label from 0 to 1. */
export function sigmoidCrossEntropy(logits: Tensor, labels: ops.TensorLike, options: CrossEntropyOptions = {}): Tensor {
  return pairedLoss('sigmoid_cross_entropy_loss', [logits, labels], options, (scores, given) =>
    ops.sigmoidCrossEntropyWithLogits(smoothed(given, options.labelSmoothing ?? 0, 2), scores),
  );
}

/** Binary cross entropy of probabilities. */
export function logLoss(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: LossOptions & { readonly epsilon?: number } = {},
): Tensor {
  const { epsilon = 1e-7 } = options;
  const term = (p: Tensor, share: Tensor): Tensor => ops.mul(share, ops.log(ops.add(p, epsilon)));
  return pairedLoss('log_loss', [predictions, labels], options, (p, y) =>
    ops.neg(ops.add(term(p, y), term(ops.sub(1, p), ops.sub(1, y)))),
  );
}

/** The hinge loss of each logit, for labels of 0 and 1. As in TF-Slim, pass it on to `computeWeightedLoss`. */
export function hingeLoss(logits: Tensor, labels: ops.TensorLike, options: { readonly scope?: string } = {}): Tensor {
  return nameScope(options.scope ?? 'hinge_loss', () => {
    const [scores, targets] = floatPair(logits, labels);
    return ops.relu(ops.sub(1, ops.mul(ops.sub(ops.mul(targets, 2), 1), scores)));
  });
}

/** One minus the overlap of probabilities with one-hot masks, for each example (Milletari et al., 2016). */
export function diceLoss(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: LossOptions & { readonly smooth?: number } = {},
): Tensor {
  const { smooth = 1e-7 } = options;
  return pairedLoss('dice_loss', [predictions, labels], options, (p, y) => {
    const overlap = ops.add(ops.mul(sumByExample(ops.mul(p, y)), 2), smooth);
    return ops.sub(1, ops.div(overlap, ops.add(sumByExample(ops.add(p, y)), smooth)));
  });
}

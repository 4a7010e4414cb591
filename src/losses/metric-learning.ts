import { graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { areCompatible, formatShape } from '../graph/shapes.js';
import type { Tensor } from '../graph/tensor.js';
import { floatPair, type LossOptions, namedLoss } from './weighted-loss.js';
import { floats, sumByExample } from './weights.js';

/** As in TF-Slim, these losses take the labels first and by default join no collection. */
export interface MarginOptions extends Omit<LossOptions, 'weights'> {
  /** 1 by default. */
  readonly margin?: number;
}

function embeddingLoss(
  name: string,
  [given, embeddings]: readonly [ops.TensorLike, Tensor],
  { scope, lossCollection = null }: Omit<LossOptions, 'weights'>,
  build: (labels: Tensor) => Tensor,
): Tensor {
  return namedLoss(name, { scope, lossCollection }, () => {
    const labels = ops.asTensor(given);
    if (embeddings.rank === 2 && areCompatible(labels.shape, [embeddings.shape[0]])) return build(labels);
    const shapes = `${formatShape(labels.shape)} and ${formatShape(embeddings.shape)}`;
    throw graphError(`the labels must be [batch] and the embeddings [batch,size], not ${shapes}.`);
  });
}

/** 1 where two examples are alike, else 0. */
function alike(labels: Tensor): Tensor {
  return floats(ops.equal(ops.expandDims(labels, 1), ops.expandDims(labels, 0)));
}

/** Masks of the pairs of two different examples with one label, and with different labels. */
function pairMasks(labels: Tensor): { positive: Tensor; negative: Tensor } {
  const places = ops.range(ops.lengthOf(labels, 0));
  const same = alike(labels);
  return { positive: ops.sub(same, alike(places)), negative: ops.sub(1, same) };
}

function squaredDistances(embeddings: Tensor): Tensor {
  const squares = sumByExample(ops.square(embeddings));
  const products = ops.matMul(embeddings, embeddings, { transposeB: true });
  return ops.relu(ops.sub(ops.add(ops.expandDims(squares, 1), ops.expandDims(squares, 0)), ops.mul(products, 2)));
}

/** A root whose gradient at 0 is 0, not NaN. */
function safeRoot(x: Tensor): Tensor {
  return ops.sqrt(ops.maximum(x, 1e-16));
}

/** The largest of the values that the mask picks along the last axis. */
function maskedMax(values: Tensor, mask: Tensor): Tensor {
  const floor = ops.reduceMin(values, { axis: -1, keepDims: true });
  return ops.add(ops.reduceMax(ops.mul(ops.sub(values, floor), mask), { axis: -1 }), ops.squeeze(floor, { axis: -1 }));
}

/** Draws pairs labelled 1 together, and pushes pairs labelled 0 a margin apart (Hadsell et al., 2006). */
export function contrastiveLoss(
  labels: ops.TensorLike,
  anchors: Tensor,
  positives: Tensor,
  options: MarginOptions = {},
): Tensor {
  return embeddingLoss('contrastive_loss', [labels, anchors], options, (given) => {
    const same = floats(given);
    const squared = sumByExample(ops.square(ops.sub(...floatPair(anchors, positives))));
    const shortfall = ops.relu(ops.sub(options.margin ?? 1, safeRoot(squared)));
    return ops.reduceMean(ops.add(ops.mul(same, squared), ops.mul(ops.sub(1, same), ops.square(shortfall))));
  });
}

/** Triplet loss against the nearest negative beyond each positive, else the farthest (Schroff et al., 2015). */
export function tripletSemihardLoss(labels: ops.TensorLike, embeddings: Tensor, options: MarginOptions = {}): Tensor {
  return embeddingLoss('triplet_semihard_loss', [labels, embeddings], options, (ids) => {
    const { positive, negative } = pairMasks(ids);
    const distances = squaredDistances(embeddings);
    // The axes are anchor, positive and negative.
    const toNegative = ops.expandDims(distances, 1);
    const isBeyond = ops.mul(
      ops.expandDims(negative, 1),
      floats(ops.greater(toNegative, ops.expandDims(distances, 2))),
    );
    const hasBeyond = ops.reduceMax(isBeyond, { axis: -1 });
    const nearest = ops.neg(maskedMax(ops.neg(toNegative), isBeyond));
    const farthest = ops.expandDims(maskedMax(distances, negative), 1);
    const chosen = ops.add(ops.mul(hasBeyond, nearest), ops.mul(ops.sub(1, hasBeyond), farthest));
    const losses = ops.relu(ops.add(ops.sub(distances, chosen), options.margin ?? 1));
    return ops.divNoNan(ops.reduceSum(ops.mul(losses, positive)), ops.reduceSum(positive));
  });
}

/** Cross entropy over the similarities of each anchor to all the positives (Sohn, 2016). */
export function npairsLoss(
  labels: ops.TensorLike,
  anchors: Tensor,
  positives: Tensor,
  options: Omit<MarginOptions, 'margin'> & { readonly regLambda?: number } = {},
): Tensor {
  const { regLambda = 0.002 } = options;
  return embeddingLoss('npairs_loss', [labels, anchors], options, (ids) => {
    const [a, b] = floatPair(anchors, positives);
    const same = alike(ids);
    const targets = ops.div(same, ops.reduceSum(same, { axis: 1, keepDims: true }));
    const lengths = sumByExample(ops.add(ops.square(a), ops.square(b)));
    const losses = ops.softmaxCrossEntropyWithLogits(targets, ops.matMul(a, b, { transposeB: true }));
    return ops.reduceMean(ops.add(losses, ops.mul(lengths, regLambda / 4)));
  });
}

/** Weighs each positive pair against all the negatives of both its ends (Song et al., 2016). */
export function liftedStructLoss(labels: ops.TensorLike, embeddings: Tensor, options: MarginOptions = {}): Tensor {
  return embeddingLoss('lifted_struct_loss', [labels, embeddings], options, (ids) => {
    const { positive, negative } = pairMasks(ids);
    const distances = safeRoot(squaredDistances(embeddings));
    const closeness = ops.sub(options.margin ?? 1, distances);
    // Each row is shifted by its largest term, so that far negatives do not underflow.
    const peaks = ops.expandDims(ops.stopGradient(maskedMax(closeness, negative)), 1);
    const terms = ops.mul(ops.exp(ops.mul(ops.sub(closeness, peaks), negative)), negative);
    const pairPeaks = ops.maximum(peaks, ops.transpose(peaks, [1, 0]));
    const sums = ops.mul(ops.reduceSum(terms, { axis: 1, keepDims: true }), ops.exp(ops.sub(peaks, pairPeaks)));
    const both = ops.maximum(ops.add(sums, ops.transpose(sums, [1, 0])), 1e-30);
    const losses = ops.square(ops.relu(ops.add(ops.add(pairPeaks, ops.log(both)), distances)));
    return ops.divNoNan(ops.reduceSum(ops.mul(losses, positive)), ops.mul(ops.reduceSum(positive), 2));
  });
}

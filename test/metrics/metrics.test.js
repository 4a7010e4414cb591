import { describe, expect, it } from 'vitest';
import { withSession } from '../../src/engines/session.js';
import { Graph, GraphKeys } from '../../src/graph/graph.js';
import * as ops from '../../src/graph/ops/index.js';
import { variableScope } from '../../src/graph/scopes.js';
import { toNumbers, toScalar } from '../../src/graph/values.js';
import { metrics } from '../../src/metrics/index.js';
import { expectNear } from '../support/draws.js';
import { ENGINES, run } from '../support/engines.js';

/** Feeds two arrays to a metric, the first two elements and then the rest, and gives its value. */
function streamed(engine, build, first, second) {
  const graph = new Graph();
  const [inputs, metric] = graph.build(() => {
    const pair = [first, second].map(([row]) => ops.placeholder(Array.isArray(row) ? [null, row.length] : [null]));
    return [pair, build(...pair)];
  });
  return withSession(graph, { engine }, async (session) => {
    for (const range of [[0, 2], [2]]) {
      await session.run(metric.update, { feeds: [first, second].map((all, i) => [inputs[i], all.slice(...range)]) });
    }
    return session.run(metric.value);
  });
}

const REAL = [
  [1, 2, 3, 4, 10],
  [1, 4, 3, 2, 5],
];
const BITS = [
  [1, 1, 1, 0, 0],
  [1, 0, 0, 1, 0],
];
const CHANCES = [
  [0.1, 0.4, 0.35, 0.8],
  [0, 0, 1, 1],
];
const CLASSES = [
  [0, 1, 1, 1, 0],
  [0, 1, 0, 1, 0],
];
const SCORES = [
  [
    [3, 2, 1],
    [1, 2, 3],
    [2, 3, 1],
  ],
  [1, 0, 1],
];

const BY_ARITHMETIC = {
  mean: [(x, weights) => metrics.streamingMean(x, { weights }), REAL, [76 / 15]],
  accuracy: [metrics.streamingAccuracy, REAL, [0.4]],
  'mean absolute error': [metrics.streamingMeanAbsoluteError, REAL, [1.8]],
  'root mean squared error': [metrics.streamingRootMeanSquaredError, REAL, [Math.sqrt(6.6)]],
  covariance: [metrics.streamingCovariance, REAL, [4]],
  correlation: [metrics.streamingPearsonCorrelation, REAL, [16 / Math.sqrt(50 * 10)]],
  'share below': [(x) => metrics.streamingPercentageLess(x, 3), REAL, [0.4]],
  concat: [(x) => metrics.streamingConcat(x), REAL, REAL[0]],
  'concat up to a size': [(x) => metrics.streamingConcat(x, { maxSize: 3 }), REAL, [1, 2, 3]],
  'concat along axis 1': [
    (x) => metrics.streamingConcat(ops.transpose(x), { axis: 1 }),
    SCORES,
    [3, 1, 2, 2, 2, 3, 1, 3, 1],
  ],
  precision: [metrics.streamingPrecision, BITS, [1 / 3]],
  recall: [metrics.streamingRecall, BITS, [1 / 2]],
  F1: [metrics.streamingF1, BITS, [0.4]],
  'true negatives': [metrics.streamingTrueNegatives, BITS, [1]],
  'recall at thresholds': [(p, y) => metrics.streamingRecallAtThresholds(p, y, [0.3, 0.5, 0.9]), CHANCES, [1, 0.5, 0]],
  'ROC AUC': [metrics.streamingAuc, CHANCES, [0.75]],
  'best F1': [(p, y) => metrics.f1Score(y, p), CHANCES, [0.8]],
  'confusion matrix': [(p, y) => metrics.streamingConfusionMatrix(p, y, 2), CLASSES, [2, 1, 0, 2]],
  'mean IoU without an absent class': [(p, y) => metrics.streamingMeanIou(p, y, 3), CLASSES, [2 / 3]],
  kappa: [(p, y) => metrics.cohenKappa(y, p, 2), CLASSES, [(4 - 2.4) / (5 - 2.4)]],
  'recall at 2': [(p, y) => metrics.streamingRecallAtK(p, y, 2), SCORES, [2 / 3]],
  'recall at more than there are classes': [(p, y) => metrics.streamingRecallAtK(p, y, 5), SCORES, [1]],
  'precision at 2': [(p, y) => metrics.streamingSparsePrecisionAtK(p, y, 2), SCORES, [1 / 3]],
  'average precision at 2': [(p, y) => metrics.streamingSparseAveragePrecisionAtK(p, y, 2), SCORES, [0.5]],
};

describe.each(ENGINES)('on %s', (engine) => {
  it.for(Object.keys(BY_ARITHMETIC))('%s over two batches', async (name) => {
    const [build, data, expected] = BY_ARITHMETIC[name];
    expectNear(await streamed(engine, build, ...data), expected, name);
  });

  it('keeps metrics apart, also in a scope that reuses, and resets them together', async () => {
    const graph = new Graph();
    const { values, updates, reset, resetAll } = graph.build(() => {
      const counter = (data) => variableScope('net', () => metrics.count(ops.constant(data)), { reuse: true });
      return { ...metrics.aggregateMetrics(counter([1]), counter([1, 2])), resetAll: metrics.resetMetrics() };
    });
    expect(graph.getCollection(GraphKeys.globalVariables)).toEqual([]);
    await withSession(graph, { engine }, async (session) => {
      for (const operation of [reset, resetAll]) {
        await session.run(updates);
        await session.run(updates);
        expect((await session.run(values)).map(toScalar)).toEqual([2, 4]);
        await session.run(operation);
      }
      expect((await session.run(values)).map(toScalar)).toEqual([0, 0]);
    });
  });

  it('counts a repeated label once, and passes over padding', async () => {
    const labels = [[0, 0, 2, -1]];
    const value = await run(
      engine,
      () => metrics.streamingSparseRecallAtK(ops.constant([[3, 2, 1]]), labels, 1).update,
    );
    expect(toScalar(value)).toBe(0.5);
  });

  it('compares int64 predictions with int32 labels of a further axis', async () => {
    const value = await run(engine, () =>
      metrics.accuracy(ops.constant([1n, 2n]), ops.constant([[1], [3]], { dtype: 'int32' })),
    );
    expect(toScalar(value)).toBe(0.5);
  });

  it('fails on a class out of range unless its weight is 0, and on logits given for probabilities', async () => {
    const matrix = (weights) => () =>
      metrics.streamingConfusionMatrix(ops.constant([0, 1]), [1, 255], 2, { weights }).update;
    expect(toNumbers(await run(engine, matrix([1, 0])))).toEqual([0, 0, 1, 0]);
    await expect(run(engine, matrix(1))).rejects.toThrow(/not from 0 to 1/);
    await expect(run(engine, () => metrics.streamingAuc(ops.constant([3]), [1]).update)).rejects.toThrow(/not logits/);
  });
});

it('counts on past the precision of float32', async () => {
  const build = (x, weights) => metrics.streamingConfusionMatrix(x, x, 1, { weights });
  expect(toScalar(await streamed('native', build, [0, 0, 0], [2 ** 24, 1, 2]))).toBe(2 ** 24 + 3);
});

it.for([
  [(x) => metrics.streamingAccuracy(x, [1, 2]), /accuracy: the predictions are \[\?,3\] but the labels \[2\]/],
  [(x) => metrics.streamingMeanTensor(x), /needs a known shape, not \[\?,3\]/],
  [(x) => metrics.streamingAuc(x, x, { curve: 'roc' }), /ROC or PR/],
  [(x) => metrics.streamingRecallAtK(x, [0], 0), /k must be a whole number above zero/],
  [(x) => metrics.streamingConcat(x, { axis: 1 }), /every axis but 1 needs a known length/],
  [() => metrics.aggregateMetricMap({}), /no metrics/],
])('rejects a wrong argument while building (%#)', ([build, message]) => {
  expect(() => new Graph().build(() => build(ops.placeholder([null, 3])))).toThrow(message);
});

import { beforeAll, describe, expect, it } from 'vitest';
import { withSession } from '../../src/engines/session.js';
import { Graph } from '../../src/graph/graph.js';
import { placeholder } from '../../src/graph/ops/index.js';
import { metrics } from '../../src/metrics/index.js';
import { draws, expectNear, isDrawn } from '../support/draws.js';
import { ENGINES } from '../support/engines.js';
import { hasPython, needPython, oracle } from '../support/python.js';

const CASES_EACH = 3;
const BATCHES = 3;

// Each entry draws a case's settings, then gives a function that draws one batch of `n` examples.
const values =
  (...more) =>
  (d) => {
    const inner = d.shape(0, 2);
    const settings = more.map((draw) => draw(d));
    return (n) => ({ args: [d.floats([n, ...inner]), ...settings], weighted: [n, ...inner] });
  };
const pairs =
  (first, second, ...more) =>
  (d) => {
    const inner = d.shape(0, 1);
    const settings = more.map((draw) => draw(d));
    return (n) => ({ args: [first(d, [n, ...inner]), second(d, [n, ...inner]), ...settings], weighted: [n, ...inner] });
  };
const withOptions = (draw, options) => (d) => {
  const [batch, chosen] = [draw(d), options(d)];
  return (n) => ({ ...batch(n), options: chosen });
};

const real = (d, shape) => d.floats(shape);
const bits = (d, shape) => d.bits(shape);
const chance = (d, shape) => d.floats(shape, 0.001, 0.999);
const ids = (d, shape) => d.ints(shape, 0, 3);
const share = (d) => d.number(0.2, 0.8);
const thresholds = (d) => d.floats([d.int(1, 4)], 0, 1).data;
const swept = (draw, more = () => ({})) => withOptions(draw, (d) => ({ numThresholds: d.int(5, 60), ...more(d) }));
const curve = (d) => ({ curve: d.pick('ROC', 'PR') });

function ranked({ chosen = false, byClass = true, labelsFirst = false } = {}) {
  return (d) => {
    const [classes, k, labelsEach] = [d.int(4, 6), d.int(1, 3), d.int(1, 3)];
    const options = byClass ? d.pick({}, { classId: d.int(0, 3) }) : {};
    return (n) => {
      const label = (_, i) =>
        i % labelsEach > 0 && d.pick(true, false) ? -1 : (starts[Math.floor(i / labelsEach)] + i) % classes;
      const starts = d.ints([n], 0, 9).data;
      const labels = { ...d.tensor([n, labelsEach], 'int32', label), padded: true };
      const choice = (_, i) => (starts[(Math.floor(i / k) + 1) % n] + i) % classes;
      const args = chosen ? [d.tensor([n, k], 'int32', choice), labels] : [d.floats([n, classes]), labels, k];
      return { args: labelsFirst ? args.toReversed() : args, options, weighted: [n] };
    };
  };
}

const OUTCOMES = ['TruePositives', 'FalsePositives', 'TrueNegatives', 'FalseNegatives'];
const BINARY = [...OUTCOMES, 'Precision', 'Recall', 'FalsePositiveRate', 'FalseNegativeRate'];

const DRAW = {
  streamingMean: values(),
  streamingMeanTensor: values(),
  count: values(),
  streamingPercentageLess: values((d) => d.number(-1, 1)),
  streamingAccuracy: pairs(ids, ids),
  streamingMeanAbsoluteError: pairs(real, real),
  streamingMeanSquaredError: pairs(real, real),
  streamingRootMeanSquaredError: pairs(real, real),
  streamingCovariance: pairs(real, real),
  streamingPearsonCorrelation: pairs(real, real),
  streamingMeanRelativeError: (d) => (n) => ({ args: [d.floats([n]), d.floats([n]), d.weights([n])], weighted: [n] }),
  streamingMeanCosineDistance: (d) => (n) => ({ args: [d.floats([n, 3]), d.floats([n, 3]), 1], weighted: [n, 1] }),
  ...Object.fromEntries(BINARY.map((name) => [`streaming${name}`, pairs(bits, bits)])),
  ...Object.fromEntries(BINARY.map((name) => [`streaming${name}AtThresholds`, pairs(chance, bits, thresholds)])),
  streamingF1: pairs(bits, bits),
  streamingAuc: swept(pairs(chance, bits), curve),
  streamingCurvePoints: swept(pairs(bits, chance), curve),
  f1Score: swept(pairs(bits, chance)),
  precisionAtRecall: swept(pairs(bits, chance, share)),
  recallAtPrecision: swept(pairs(bits, chance, share)),
  streamingSensitivityAtSpecificity: swept(pairs(chance, bits, share)),
  streamingSpecificityAtSensitivity: swept(pairs(chance, bits, share)),
  streamingConfusionMatrix: pairs(ids, ids, () => 5),
  streamingMeanIou: pairs(ids, ids, () => 5),
  cohenKappa: (d) => (n) => ({ args: [ids(d, [n]), ids(d, [n]), 4], weighted: [n] }),
  streamingRecallAtK: (d) => {
    const k = d.int(1, 3);
    return (n) => ({ args: [d.tensor([n, 4], 'float32', () => d.int(0, 5)), ids(d, [n]), k], weighted: [n] });
  },
  streamingSparsePrecisionAtK: ranked(),
  streamingSparseRecallAtK: ranked(),
  streamingSparseAveragePrecisionAtK: ranked({ byClass: false }),
  streamingSparsePrecisionAtTopK: ranked({ chosen: true }),
  streamingSparseAveragePrecisionAtTopK: ranked({ chosen: true, byClass: false }),
  sparseRecallAtTopK: ranked({ chosen: true, labelsFirst: true }),
  streamingConcat: withOptions(
    (d) => (n) => ({ args: [d.floats([n, 2])] }),
    (d) => d.pick({}, { maxSize: d.int(5, 20) }),
  ),
};

/** The first case of a metric has no weights, the second one for each element, and the third one number. */
function drawCase(name, i) {
  const d = draws(name, i);
  const draw = DRAW[name](d);
  const fixed = name === 'streamingMeanTensor';
  const weight = d.number(0.5, 2);
  const batches = Array.from({ length: BATCHES }, () => {
    const { args, options = {}, weighted } = draw(fixed ? 3 : d.int(6, 12));
    const weights = weighted && [undefined, d.weights(weighted), weight][i % 3];
    return { args, options: weights === undefined ? options : { ...options, weights } };
  });
  return { name, fixed, batches };
}

const CASES = Object.keys(DRAW).flatMap((name) => Array.from({ length: CASES_EACH }, (_, i) => drawCase(name, i)));

/** Builds a case's metric on placeholders, and gives it with a function from a batch to its feeds. */
function build({ name, fixed, batches: [first] }) {
  const inputs = new Map();
  const placed = (value, key) => {
    if (!isDrawn(value)) return value;
    inputs.set(key, placeholder(fixed ? value.shape : value.shape.with(0, null), { dtype: value.dtype }));
    return inputs.get(key);
  };
  const options = Object.entries(first.options).map(([key, value]) => [key, placed(value, key)]);
  const metric = metrics[name](...first.args.map(placed), Object.fromEntries(options));
  const feedsOf = ({ args, options }) => [...inputs].map(([key, tensor]) => [tensor, args[key] ?? options[key]]);
  return { metric, feedsOf };
}

let answers;
beforeAll(async () => {
  if (hasPython) answers = await oracle('metrics.py', CASES);
});

it('draws cases for every streaming metric', () => {
  const others = ['accuracy', 'aggregateMetricMap', 'aggregateMetrics', 'resetMetrics'];
  expect([...Object.keys(DRAW), ...others].sort()).toEqual(Object.keys(metrics).sort());
});

describe.each(ENGINES)(`${CASES.length} drawn metrics on %s`, (engine) => {
  it.for(Object.keys(DRAW))(
    "%s has TF-Slim's value after each batch, and again after a reset",
    async (name, context) => {
      needPython(context);
      for (const [i, drawn] of CASES.entries()) {
        if (drawn.name !== name) continue;
        const graph = new Graph();
        const { metric, feedsOf } = graph.build(() => build(drawn));
        await withSession(graph, { engine }, async (session) => {
          for (const j of [...drawn.batches.keys(), 0]) {
            if (j === 0) await session.run(metric.reset);
            const updated = await session.run(metric.update, { feeds: feedsOf(drawn.batches[j]) });
            expectNear(updated, answers[i][j], `case ${i}, update ${j}`);
            expectNear(await session.run(metric.value), answers[i][j], `case ${i}, value ${j}`);
          }
        });
      }
    },
  );
});

import { describe, expect, it } from 'vitest';
import { gradients } from '../../src/graph/gradients.js';
import { Graph } from '../../src/graph/graph.js';
import * as ops from '../../src/graph/ops/index.js';
import { nameScope } from '../../src/graph/scopes.js';
import { getVariable } from '../../src/graph/variables.js';
import { losses } from '../../src/losses/index.js';
import { expectNear } from '../support/draws.js';
import { ENGINES, run } from '../support/engines.js';

const { constant: c } = ops;
const { log, LN2 } = Math;
const rows = (width, ...values) => c(values, { shape: [values.length / width, width] });

const BY_ARITHMETIC = {
  'softmax cross entropy': [() => losses.softmaxCrossEntropy(rows(2, 0, log(3)), [[0, 1]]), log(4 / 3)],
  'label smoothing': [
    () => losses.softmaxCrossEntropy(rows(2, 0, log(3)), [[0, 1]], { labelSmoothing: 0.2 }),
    0.1 * log(4) + 0.9 * log(4 / 3),
  ],
  'huge logits': [() => losses.softmaxCrossEntropy(rows(2, 1000, -1000), [[0, 1]]), 2000],
  'an auxiliary head': [() => losses.sparseSoftmaxCrossEntropy(rows(2, 0, 0), [1], { weights: 0.4 }), 0.4 * LN2],
  'a void pixel of weight 0': [
    () =>
      losses.sparseSoftmaxCrossEntropy(
        c([
          [
            [0, 0],
            [5, 1],
          ],
        ]),
        [[1, 255]],
        { weights: [[1, 0]] },
      ),
    LN2,
  ],
  'sigmoid cross entropy': [() => losses.sigmoidCrossEntropy(c([0, 200]), [1, 0]), (LN2 + 200) / 2],
  'log loss': [() => losses.logLoss(c([0.5, 0.75]), [1, 0]), (LN2 + log(4)) / 2],
  'hinge loss': [() => losses.computeWeightedLoss(losses.hingeLoss(c([0.5, 2, 2]), [1, 1, 0])), 3.5 / 3],
  'weights over the count of those not 0': [
    () => losses.sumOfSquares(c([1, 2, 3]), [0, 0, 0], { weights: [2, 0, 1] }),
    5.5,
  ],
  'weights by example': [() => losses.l1Loss(rows(2, 1, -3, 5, 7), rows(2, 0, 0, 0, 0), { weights: [3, 0] }), 6],
  'weights that are all 0': [() => losses.l2Loss(c([1]), [0], { weights: [0] }), 0],
  'Huber loss': [() => losses.huberLoss(c([1, 5]), [0, 0], { delta: 2 }), (0.5 + 8) / 2],
  'cosine distance': [() => losses.cosineDistance(rows(2, 0.6, 0.8), [[1, 0]], 1), 0.4],
  'pairwise error': [() => losses.meanPairwiseSquaredError(rows(2, 11, 13), [[0, 0]]), 2],
  'dice loss': [() => losses.diceLoss(rows(4, 1, 1, 0, 0), [[0, 1, 1, 0]]), 0.5],
  'KL loss': [() => losses.klLoss(rows(2, 2, 0), rows(2, 0, 1)), 2 + (Math.E - 2) / 2],
  'a standard discriminator': [() => losses.discriminatorLoss(c([0]), c([0])), 2 * LN2],
  'a least-squares discriminator': [() => losses.discriminatorLoss(c([3]), c([3]), { type: 'leastSquares' }), 13],
  'a hinge generator': [() => losses.generatorLoss(c([0]), c([3]), { type: 'hinge' }), -3],
  'a relativistic generator': [() => losses.generatorLoss(c([5]), c([3]), { type: 'hinge', relativistic: true }), 6],
  'the penalty of a slope of 5': [
    () => losses.gradientPenalty((x) => ops.matMul(x, [[3], [4]]), rows(2, 1, 2, 3, 4), rows(2, 0, 0, 9, 9)),
    160,
  ],
  'contrastive loss': [() => losses.contrastiveLoss([1, 0], rows(1, 0, 0), rows(1, 2, 0.5)), (4 + 0.25) / 2],
  'triplet loss': [() => losses.tripletSemihardLoss([0, 0, 1], rows(1, 0, 1, 3), { margin: 5 }), (0 + 2) / 2],
  'triplets with no positive pair': [() => losses.tripletSemihardLoss([0, 1], rows(1, 0, 1)), 0],
};

describe.each(ENGINES)('on %s', (engine) => {
  it.for(Object.keys(BY_ARITHMETIC))('%s', async (name) => {
    const [build, expected] = BY_ARITHMETIC[name];
    expectNear(await run(engine, build), [expected], name);
  });

  it('totals the losses and the penalties, or those of a scope', async () => {
    const totals = await run(engine, () => {
      getVariable('a/w', { shape: [], regularizer: () => ops.identity(c(100)) });
      nameScope('a', () => losses.meanSquaredError(c([1]), [0]));
      losses.addLoss(c(10));
      losses.meanSquaredError(c([9]), [0], { lossCollection: null });
      losses.discriminatorLoss(c([1]), c([1]));
      return ops.pack([{}, { addRegularizationLosses: false }, { scope: 'a/' }].map(losses.getTotalLoss));
    });
    expectNear(totals, [111, 11, 101], 'totals');
  });

  it('fails a run with a label out of range', async () => {
    await expect(run(engine, () => losses.sparseSoftmaxCrossEntropy(rows(2, 0, 0), [2]))).rejects.toThrow(
      /A label is not from 0 to 1/,
    );
  });

  it('has a finite gradient where two embeddings coincide', async () => {
    const [gradient] = await run(engine, () => {
      const anchors = rows(2, 1, 1);
      return gradients(losses.contrastiveLoss([0], anchors, rows(2, 1, 1)), [anchors]);
    });
    expectNear(gradient, [0, 0], 'gradient');
  });
});

it.for([
  [
    () => losses.meanSquaredError(rows(1, 1, 2), [1, 2]),
    /mean_squared_error: the predictions are \[2,1\] but the labels \[2\]/,
  ],
  [
    () => losses.huberLoss(c([1, 2]), [1, 2], { weights: [1, 2, 3], scope: 'mine' }),
    /mine: weights of \[3\] do not fit values of \[2\]/,
  ],
  [
    () => losses.sparseSoftmaxCrossEntropy(rows(2, 1, 2), rows(2, 0, 1)),
    /integer labels of \[1\].*softmaxCrossEntropy/,
  ],
  [
    () => losses.softmaxCrossEntropy(rows(2, 1, 2), [[0, 1]], { labelSmoothing: 2 }),
    /labelSmoothing must be from 0 to 1/,
  ],
  [() => losses.addLoss(losses.hingeLoss(c([1]), [1])), /must be a scalar.*computeWeightedLoss/],
  [() => losses.getTotalLoss(), /no loss has been added/],
  [() => losses.generatorLoss(c([1]), c([1]), { type: 'lsgan' }), /one of standard, leastSquares/],
  [() => losses.npairsLoss([0, 1, 2], rows(1, 1, 2), rows(1, 1, 2)), /not \[3\] and \[2,1\]/],
])('rejects a wrong argument while building (%#)', ([build, message]) => {
  expect(() => new Graph().build(build)).toThrow(message);
});

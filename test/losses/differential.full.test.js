import { beforeAll, describe, it } from 'vitest';
import { gradients } from '../../src/graph/gradients.js';
import { matMul, tanh } from '../../src/graph/ops/index.js';
import { losses } from '../../src/losses/index.js';
import { constantOf, draws, expectNear } from '../support/draws.js';
import { ENGINES, run } from '../support/engines.js';
import { hasPython, needPython, oracle } from '../support/python.js';

const CASES_EACH = 6;

/** None, one number, or a weight along the first axes. */
function weightsOf(d, shape) {
  return d.pick(
    {},
    { weights: d.number(0.5, 2) },
    ...shape.map((_, i) => ({ weights: d.weights(shape.slice(0, i + 1)) })),
  );
}

function elementwise(d, extra = {}, predictions = d.floats, labels = d.floats) {
  const shape = d.shape(1, 3);
  return { args: [predictions(shape), labels(shape)], options: { ...weightsOf(d, shape), ...extra }, wrt: [0, 1] };
}

const probabilities = (d) => (shape) => d.floats(shape, 0.02, 0.98);
const smoothing = (d) => ({ labelSmoothing: d.pick(0, d.number(0, 0.5)) });

function adversarial(d, i) {
  const type = ['standard', 'leastSquares', 'hinge', 'wasserstein'][i % 4];
  const shape = d.shape(1, 2);
  return { args: [d.floats(shape), d.floats(shape)], options: { type, relativistic: i >= 4 }, wrt: [1] };
}

/** Labels with at least one pair that is alike and one that is not. */
function embedded(d, sets, options) {
  const [batch, size] = [d.int(4, 7), d.int(2, 4)];
  const labels = d.tensor([batch], 'int32', (_, i) => [0, 0, 1][i] ?? d.int(0, 2));
  const embeddings = Array.from({ length: sets }, () => d.floats([batch, size], -1, 1));
  return { args: [labels, ...embeddings], options, wrt: embeddings.map((_, i) => i + 1) };
}

const DRAW = {
  absoluteDifference: (d) => elementwise(d),
  meanSquaredError: (d) => elementwise(d),
  huberLoss: (d) => elementwise(d, { delta: d.number(0.3, 2) }),
  logLoss: (d) => elementwise(d, { epsilon: d.pick(1e-7, 0.01) }, probabilities(d), d.bits),
  sigmoidCrossEntropy: (d) => elementwise(d, smoothing(d), (shape) => d.floats(shape, -8, 8), d.bits),
  hingeLoss: (d) => ({ ...elementwise(d, {}, d.floats, d.bits), options: {}, wrt: [0] }),
  computeWeightedLoss: (d) => {
    const { args, options } = elementwise(d);
    return { args: [args[0]], options, wrt: [0] };
  },
  softmaxCrossEntropy: (d) => {
    const [batch, classes] = d.shape(2, 2);
    const ids = d.ints([batch], 0, classes - 1).data;
    const onehot = d.tensor([batch, classes], 'float32', (_, i) =>
      Number(ids[Math.floor(i / classes)] === i % classes),
    );
    const options = { ...weightsOf(d, [batch]), ...smoothing(d) };
    return { args: [d.floats([batch, classes], -9, 9), onehot], options, wrt: [0] };
  },
  sparseSoftmaxCrossEntropy: (d) => {
    const [batch, classes] = d.shape(2, 2);
    const labels = d.ints(d.pick([batch], [batch, 1]), 0, classes - 1);
    const options = d.pick(weightsOf(d, [batch]), { weights: d.weights([batch, 1]) });
    return { args: [d.floats([batch, classes], -9, 9), labels], options, wrt: [0] };
  },
  cosineDistance: (d) => {
    const shape = d.shape(2, 3);
    const axis = d.int(1, shape.length - 1);
    return { args: [d.floats(shape), d.floats(shape), axis], options: weightsOf(d, [shape[0]]), wrt: [0, 1] };
  },
  meanPairwiseSquaredError: (d) => {
    const shape = d.shape(2, 3);
    return { args: [d.floats(shape), d.floats(shape)], options: weightsOf(d, [shape[0]]), wrt: [0, 1] };
  },
  diceLoss: (d) => {
    const shape = d.shape(2, 4);
    return { args: [probabilities(d)(shape), d.bits(shape)], options: { smooth: d.pick(1e-7, 1) }, wrt: [0] };
  },
  klLoss: (d) => {
    const shape = d.shape(2, 2);
    return { args: [d.floats(shape), d.floats(shape)], options: {}, wrt: [0, 1] };
  },
  discriminatorLoss: adversarial,
  generatorLoss: adversarial,
  gradientPenalty: (d) => {
    const [batch, size] = d.shape(2, 2);
    const mix = d.floats([batch], 0, 1);
    const options = { mix, weight: d.number(1, 10), target: d.number(0.2, 1), oneSided: d.pick(true, false) };
    return { args: [d.floats([size, 1], -1, 1), d.floats([batch, size]), d.floats([batch, size])], options, wrt: [0] };
  },
  contrastiveLoss: (d) => {
    const drawn = embedded(d, 2, { margin: d.number(0.5, 2) });
    return { ...drawn, args: drawn.args.with(0, d.ints(drawn.args[0].shape, 0, 1)) };
  },
  tripletSemihardLoss: (d) => embedded(d, 1, { margin: d.number(0.5, 2) }),
  liftedStructLoss: (d) => embedded(d, 1, { margin: d.number(0.5, 2) }),
  npairsLoss: (d) => embedded(d, 2, { regLambda: d.number(0, 0.1) }),
};

const OURS = {
  ...losses,
  gradientPenalty: (kernel, ...rest) => losses.gradientPenalty((x) => tanh(matMul(x, kernel)), ...rest),
};

const CASES = Object.entries(DRAW).flatMap(([name, draw]) =>
  Array.from({ length: draw === adversarial ? 8 : CASES_EACH }, (_, i) => ({ name, ...draw(draws(name, i), i) })),
);

let answers;
beforeAll(async () => {
  if (hasPython) answers = await oracle('losses.py', CASES);
});

describe.each(ENGINES)(`${CASES.length} drawn losses on %s`, (engine) => {
  it.for(Object.keys(DRAW))("%s has TensorFlow's value and gradients", async (name, context) => {
    needPython(context);
    for (const [i, drawn] of CASES.entries()) {
      if (drawn.name !== name) continue;
      const values = await run(engine, () => {
        const args = drawn.args.map(constantOf);
        const loss = OURS[name](...args, drawn.options);
        return [
          loss,
          ...gradients(
            loss,
            drawn.wrt.map((place) => args[place]),
          ),
        ];
      });
      for (const [j, value] of values.entries()) expectNear(value, answers[i][j], `case ${i}, result ${j}`);
    }
  });
});

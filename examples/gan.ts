// A small GAN, with spectral norm and a gradient penalty, that learns a tilted Gaussian in the plane.
//   npx jiti examples/gan.ts
import * as slim from 'slimts';

const { losses, metrics, ops } = slim;
const BATCH = 256;
const STEPS = 1500;

/** The mean is (2, -1), the variances are 1 and 0.25, and the covariance is 0.4. */
function realPoints(): slim.Tensor {
  const mixing = [
    [1, 0.4],
    [0, 0.3],
  ];
  return ops.add(ops.matMul(ops.randomNormal([BATCH, 2]), mixing), [2, -1]);
}

function generator(): slim.Tensor {
  return slim.variableScope('generator', () => {
    const hidden = slim.fullyConnected(ops.randomNormal([BATCH, 4]), 32, { activationFn: ops.leakyRelu });
    return slim.linear(hidden, 2);
  });
}

function discriminator(points: slim.Tensor): slim.Tensor {
  const shared = { spectralNorm: true, activationFn: ops.leakyRelu };
  const build = () => slim.linear(slim.stack(points, slim.fullyConnected, [32, 32], shared), 1);
  return slim.variableScope('discriminator', build, { reuse: 'auto' });
}

const graph = new slim.Graph({ seed: 1 });
const { trainDiscriminator, trainGenerator, moments } = graph.build(() => {
  const [real, fake] = [realPoints(), generator()];
  const [realScores, fakeScores] = [discriminator(real), discriminator(fake)];
  const penalty = losses.gradientPenalty(discriminator, real, fake, { weight: 1, oneSided: true });
  const adam = (rate: number) =>
    slim.optimizers.adam(slim.schedules.cosine(rate, { decaySteps: STEPS }), { beta1: 0, beta2: 0.99 });

  const [x, y] = ops.unpack(fake, { axis: 1 });
  return {
    trainDiscriminator: slim.createTrainOp(
      ops.add(losses.discriminatorLoss(realScores, fakeScores), penalty),
      adam(0.01),
      { variablesToTrain: slim.getTrainableVariables('discriminator'), globalStep: null },
    ),
    trainGenerator: slim.createTrainOp(losses.generatorLoss(realScores, fakeScores), adam(0.002), {
      variablesToTrain: slim.getTrainableVariables('generator'),
      updateOps: [],
    }),
    moments: metrics.aggregateMetricMap({
      'mean of x': metrics.streamingMean(x),
      'mean of y': metrics.streamingMean(y),
      'variance of x': metrics.streamingCovariance(x, x),
      'variance of y': metrics.streamingCovariance(y, y),
      covariance: metrics.streamingCovariance(x, y),
    }),
  };
});

const result = await slim.withSession(graph, {}, async (session) => {
  for (let step = 0; step < STEPS; step++) {
    await session.run(trainDiscriminator);
    await session.run(trainGenerator);
  }
  return slim.evaluateSession(session, { evalOp: moments.updates, finalOp: moments.values, numEvals: 40 });
});
for (const [name, value] of Object.entries(result)) console.log(`${name}: ${slim.toScalar(value).toFixed(3)}`);

// Regression on a noisy sine: a 32-16-1 net with dropout and L2, several losses, streaming errors and a plot.
//   npx jiti examples/sine.ts [logdir]
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as slim from 'slimts';

const [logdir = 'runs/sine'] = process.argv.slice(2);
const { losses, metrics, ops } = slim;

/** Points of sin(x) + 5, with uniform noise of ±0.2, for x from 0 to 10. */
async function noisySine(count: number, seed: number) {
  const graph = new slim.Graph({ seed });
  const points = graph.build(() => {
    const inputs = ops.randomUniform([count, 1], { maxval: 10 });
    const targets = ops.add(ops.sin(inputs), ops.randomUniform([count, 1], { minval: 4.8, maxval: 5.2 }));
    return { inputs, targets };
  });
  return slim.withSession(graph, {}, (session) => session.run(points));
}

function model(inputs: slim.Tensor, isTraining: boolean): slim.Tensor {
  const shared = { activationFn: ops.tanh, weightsRegularizer: slim.l2Regularizer(1e-4) };
  return slim.argScope([slim.fullyConnected], shared, () => {
    let net = ops.sub(inputs, 5);
    for (const [i, width] of [32, 16].entries()) {
      net = slim.fullyConnected(net, width, { scope: `fc${i + 1}` });
      net = slim.dropout(net, { keepProb: 0.99, isTraining });
    }
    const biasesInitializer = slim.constantInitializer(5);
    return slim.fullyConnected(net, 1, { activationFn: null, biasesInitializer, scope: 'prediction' });
  });
}

const [trainingSet, testSet] = [await noisySine(512, 1), await noisySine(200, 2)];

const numberOfSteps = 4000;
const trainOp = new slim.Graph().build(() => {
  const { inputs, targets } = slim.arrayBatches(trainingSet, { batchSize: 128 });
  const predictions = model(inputs, true);
  // Each loss joins the total by itself, as the L2 penalties do.
  slim.summary.scalar('squared', losses.meanSquaredError(predictions, targets));
  slim.summary.scalar('absolute', losses.absoluteDifference(predictions, targets, { weights: 0.1 }));
  slim.summary.scalar('penalties', ops.addN(losses.getRegularizationLosses()));
  const learningRate = slim.schedules.cosine(0.02, { decaySteps: numberOfSteps });
  return slim.createTrainOp(losses.getTotalLoss(), slim.optimizers.adam(learningRate));
});
console.log(`final loss: ${(await slim.train(trainOp, { logdir, numberOfSteps })).toFixed(4)}`);

const { values, updates } = new slim.Graph().build(() => {
  const { inputs, targets } = slim.arrayBatches(testSet, { batchSize: 64, isTraining: false });
  const predictions = model(inputs, false);
  return metrics.aggregateMetricMap({
    absolute: metrics.streamingMeanAbsoluteError(predictions, targets),
    rootSquared: metrics.streamingRootMeanSquaredError(predictions, targets),
    fit: metrics.streamingConcat(predictions),
  });
});
const result = await slim.evaluateOnce(logdir, { evalOp: updates, finalOp: values });
console.log(`mean absolute error: ${slim.toScalar(result.absolute).toFixed(4)}`);
console.log(`root mean squared error: ${slim.toScalar(result.rootSquared).toFixed(4)}`);

const xs = slim.toNumbers(testSet.inputs);
const toPixels = (ys: slim.TensorValue) =>
  slim.toNumbers(ys).map((y, i) => [Math.round(20 + 60 * xs[i]), Math.round(160 - 110 * (y - 5))]);
const dots = toPixels(testSet.targets).map(([x, y]) => `<circle cx="${x}" cy="${y}" r="2.5" fill="#79a"/>`);
const line = toPixels(result.fit).sort(([a], [b]) => a - b);
const plot = join(logdir, 'fit.svg');
await writeFile(
  plot,
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 320">
<rect width="640" height="320" fill="white"/>
<text x="20" y="308" font-family="sans-serif" font-size="13">Test points and the fit, for x from 0 to 10</text>
${dots.join('\n')}
<polyline points="${line.join(' ')}" fill="none" stroke="#c33" stroke-width="2"/>
</svg>
`,
);
console.log(`plot: ${plot}`);

// A user's program, compiled against the installed package and run.
import * as slim from 'slimts';

const xs = Array.from({ length: 64 }, (_, i) => [i / 32 - 1]);
const data = { inputs: xs, targets: xs.map(([x]) => [3 * x - 1]) };
const model = (inputs: slim.Tensor): slim.Tensor => slim.linear(inputs, 1, { scope: 'line' });

const trainOp = new slim.Graph().build(() => {
  const { inputs, targets } = slim.arrayBatches(data, { batchSize: 16 });
  slim.losses.meanSquaredError(model(inputs), targets);
  return slim.createTrainOp(slim.losses.getTotalLoss(), slim.optimizers.sgd(0.2));
});
await slim.train(trainOp, { logdir: 'line', numberOfSteps: 200 });

const { values, updates } = new slim.Graph().build(() => {
  const { inputs, targets } = slim.arrayBatches(data, { batchSize: 16, isTraining: false });
  return slim.metrics.aggregateMetricMap({ error: slim.metrics.streamingMeanAbsoluteError(model(inputs), targets) });
});
const { error } = await slim.evaluateOnce('line', { evalOp: updates, finalOp: values });
const [firstClass] = await slim.imagenetLabels();
console.log(JSON.stringify({ node: process.versions.node, error: slim.toScalar(error), firstClass }));

// @ts-expect-error A misspelt option compiles only if the types were lost.
export const misspelt = (inputs: slim.Tensor) => slim.conv2d(inputs, 8, 3, { strid: 2 });

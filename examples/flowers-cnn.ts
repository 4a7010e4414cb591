// A small convolutional net, trained from scratch on the Flowers photos.
//   slimts download flowers
//   npx jiti examples/flowers-cnn.ts [dataset-dir] [logdir] [steps]
import * as slim from 'slimts';

const [datasetDir = 'data/flowers', logdir = 'runs/flowers-cnn', steps = '600'] = process.argv.slice(2);
const numberOfSteps = Number(steps);
const size = 48;

function model(images: slim.Tensor, numClasses: number, isTraining: boolean): slim.Tensor {
  // Batch norm's default decay of 0.999 would leave its statistics far behind in a run this short.
  const shared = { normalizerFn: slim.batchNorm, normalizerParams: { isTraining, decay: 0.9 } };
  return slim.argScope([slim.conv2d], { ...shared, weightsRegularizer: slim.l2Regularizer(1e-4) }, () => {
    let net = images;
    for (const [i, depth] of [16, 32, 64].entries()) {
      net = slim.conv2d(net, depth, 3, { scope: `conv${i + 1}` });
      net = slim.maxPool2d(net, 2, { scope: `pool${i + 1}` });
    }
    net = slim.ops.reduceMean(net, { axis: [1, 2] });
    return slim.fullyConnected(net, numClasses, { activationFn: null, scope: 'logits' });
  });
}

const trainingSet = await slim.openDataset(datasetDir, { split: 'train' });
const trainOp = new slim.Graph().build(() => {
  const { images, labels } = new slim.DatasetDataProvider(trainingSet).batch({ size, mode: 'light' });
  slim.summary.image('images', images);
  slim.losses.sparseSoftmaxCrossEntropy(model(images, trainingSet.numClasses, true), labels);
  const learningRate = slim.schedules.cosine(0.01, { decaySteps: numberOfSteps });
  return slim.createTrainOp(slim.losses.getTotalLoss(), slim.optimizers.adam(learningRate));
});
await slim.train(trainOp, {
  logdir,
  numberOfSteps,
  onStep: ({ step, loss }) => {
    if (step % 50 === 0) console.log(`step ${step}: loss ${loss.toFixed(3)}`);
  },
});
await trainingSet.close();

const validationSet = await slim.openDataset(datasetDir, { split: 'validation' });
const { values, updates } = new slim.Graph().build(() => {
  const { images, labels } = new slim.DatasetDataProvider(validationSet).batch({ size, isTraining: false });
  const logits = model(images, validationSet.numClasses, false);
  return slim.metrics.aggregateMetricMap({
    examples: slim.metrics.count(labels),
    accuracy: slim.metrics.streamingAccuracy(slim.ops.argMax(logits, { axis: 1 }), labels),
    'recall at 2': slim.metrics.streamingRecallAtK(logits, labels, 2),
  });
});
const result = await slim.evaluateOnce(logdir, { evalOp: updates, finalOp: values });
for (const [name, value] of Object.entries(result)) console.log(`${name}: ${+slim.toScalar(value).toFixed(3)}`);
await validationSet.close();

// Gives an ImageNet MobileNet a new head, and trains that on the Flowers photos.
//   slimts download flowers
//   npx jiti examples/finetune.ts [dataset-dir] [logdir] [checkpoint]
import * as slim from 'slimts';

const [datasetDir = 'data/flowers', logdir = 'runs/flowers-head', checkpoint = 'mobilenet_v1_0.25_128'] =
  process.argv.slice(2);
const HEAD = 'MobilenetV1/Logits';
const numberOfSteps = 250;
const size = 128;

/** The trunk is frozen, so its batch norm uses the stored statistics in training too. */
function model(images: slim.Tensor, numClasses: number): slim.Tensor {
  const { logits } = slim.argScope(slim.nets.mobilenetV1ArgScope({ isTraining: false }), () =>
    slim.nets.mobilenetV1(images, { numClasses, depthMultiplier: 0.25 }),
  );
  return logits;
}

const trainingSet = await slim.openDataset(datasetDir, { split: 'train' });
const { trainOp, initFn } = new slim.Graph().build(() => {
  const { images, labels } = new slim.DatasetDataProvider(trainingSet).batch({ size, mode: 'light' });
  slim.losses.sparseSoftmaxCrossEntropy(model(images, trainingSet.numClasses), labels);
  // Listed before the train op exists, whose slots and global step the checkpoint does not have.
  const initFn = slim.assignFromCheckpointFn(checkpoint, slim.getVariablesToRestore({ exclude: [HEAD] }));
  const optimizer = slim.optimizers.adam(slim.schedules.cosine(0.01, { decaySteps: numberOfSteps }));
  const variablesToTrain = slim.getTrainableVariables(HEAD);
  return { trainOp: slim.createTrainOp(slim.losses.getTotalLoss(), optimizer, { variablesToTrain }), initFn };
});
console.log(`final loss: ${(await slim.train(trainOp, { logdir, numberOfSteps, initFn })).toFixed(3)}`);
await trainingSet.close();

const validationSet = await slim.openDataset(datasetDir, { split: 'validation' });
const { numClasses } = validationSet;
const { values, updates } = new slim.Graph().build(() => {
  const { images, labels } = new slim.DatasetDataProvider(validationSet).batch({ size, isTraining: false });
  const predictions = slim.ops.argMax(model(images, numClasses), { axis: 1 });
  return slim.metrics.aggregateMetricMap({
    accuracy: slim.metrics.streamingAccuracy(predictions, labels),
    confusion: slim.metrics.streamingConfusionMatrix(predictions, labels, numClasses),
  });
});
const { accuracy, confusion } = await slim.evaluateOnce(logdir, { evalOp: updates, finalOp: values });
console.log(`accuracy: ${slim.toScalar(accuracy).toFixed(3)}`);
const counts = slim.toNumbers(confusion).map((count) => String(count).padStart(5));
for (const [i, name] of validationSet.labels.entries()) {
  console.log(name.padEnd(12) + counts.slice(i * numClasses, (i + 1) * numClasses).join(''));
}
await validationSet.close();

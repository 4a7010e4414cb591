// One tfjs-node step on a batch in memory. The arguments are the case, as JSON, and the folder that holds the package.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import util from 'node:util';

const WARM_UP_STEPS = 3;
const MOBILENET_UNITS = [
  [16, 1],
  [32, 2],
  [32, 1],
  [64, 2],
  [64, 1],
  [128, 2],
  ...Array(5).fill([128, 1]),
  [256, 2],
  [256, 1],
];

util.isNullOrUndefined ??= (value) => value === null || value === undefined;
util.isArray ??= Array.isArray;
const { model, mode, batchSize, imageSize, channels, numClasses, steps, startedAt } = JSON.parse(process.argv[2]);
const tf = createRequire(join(process.argv[3], 'package.json'))('@tensorflow/tfjs-node-gpu');
const { layers } = tf;
const shared = { padding: 'same', kernelRegularizer: tf.regularizers.l2({ l2: 2e-5 }) };

function lenet() {
  const stage = (filters) => [
    layers.conv2d({ ...shared, filters, kernelSize: 5, activation: 'relu' }),
    layers.maxPooling2d({ poolSize: 2 }),
  ];
  const dense = layers.dense({ ...shared, units: 1024, activation: 'relu' });
  return [...stage(32), ...stage(64), layers.flatten(), dense, layers.dropout({ rate: 0.5 })];
}

function mobilenet() {
  const unit = (conv) => [conv, layers.batchNormalization(), layers.activation({ activation: 'relu6' })];
  const conv = (filters, kernelSize, strides) =>
    unit(layers.conv2d({ ...shared, filters, kernelSize, strides, useBias: false }));
  const depthwise = (strides) =>
    unit(layers.depthwiseConv2d({ kernelSize: 3, strides, padding: 'same', useBias: false }));
  const units = MOBILENET_UNITS.flatMap(([depth, stride]) => [...depthwise(stride), ...conv(depth, 1, 1)]);
  return [...conv(8, 3, 2), ...units, layers.globalAveragePooling2d({}), layers.dropout({ rate: 0.001 })];
}

const inputShape = [imageSize, imageSize, channels];
const trunk = { lenet, mobilenet_v1_025: mobilenet }[model]();
const net = tf.sequential({
  layers: [layers.inputLayer({ inputShape }), ...trunk, layers.dense({ ...shared, units: numClasses })],
});
net.compile({ optimizer: tf.train.momentum(1e-4, 0.9), loss: tf.losses.softmaxCrossEntropy });
const images = tf.randomUniform([batchSize, ...inputShape], -1, 1);
const labels = tf
  .oneHot(
    Array.from({ length: batchSize }, (_, row) => row % numClasses),
    numClasses,
  )
  .toFloat();

const times = [];
let firstStepMs = 0;
for (let step = -WARM_UP_STEPS; step < steps; step++) {
  const start = performance.now();
  if (mode === 'train') await net.trainOnBatch(images, labels);
  else tf.tidy(() => net.predictOnBatch(images).dataSync());
  firstStepMs ||= Date.now() - startedAt;
  if (step >= 0) times.push(performance.now() - start);
}
const msPerStep = times.sort((a, b) => a - b)[Math.floor(steps / 2)];
console.log(JSON.stringify({ msPerStep, firstStepMs, peakRssMb: process.resourceUsage().maxRSS / 1024 }));

// Draws settings for each layer. In them { fn } names a function, { fn, args } calls one, and { tensor } is a tensor.
import { seededRandom } from '../../src/io/seeded-random.js';

let random;
const int = (least, most) => least + Math.floor(random() * (most - least + 1));
const pick = (...choices) => choices[int(0, choices.length - 1)];
const maybe = (value, chance = 0.5) => (random() < chance ? value : undefined);
const list = (length, draw) => Array.from({ length }, (_, i) => draw(i));
const sizes = (axes, least, most) =>
  pick(
    int(least, most),
    list(axes, () => int(least, most)),
  );
const fn = (name, ...args) => (args.length > 0 ? { fn: name, args } : { fn: name });

const CHANNELS_FIRST = { 1: 'NCW', 2: 'NCHW', 3: 'NCDHW' };
const padding = () => maybe(pick('SAME', 'VALID'), 0.8);
const activation = () => fn(pick('relu', 'relu6', 'elu', 'tanh', 'sigmoid', 'leakyRelu', 'swish'));
const regularizer = () => pick(fn('l1Regularizer', 0.03), fn('l2Regularizer', 0.2), fn('l1L2Regularizer', 0.01, 0.1));

function input(axes, { least = 5, channels = int(1, 4), dataFormat } = {}) {
  const lengths = list(axes, () => int(least, least + (axes === 3 ? 1 : 3)));
  return dataFormat ? [int(2, 3), channels, ...lengths] : [int(2, 3), ...lengths, channels];
}

const withVariables = () => ({
  activationFn: maybe(pick(null, activation(), activation())),
  trainable: maybe(false, 0.15),
  scope: maybe('outer/own', 0.3),
  variablesCollections: maybe(pick(['chosen'], { weights: ['chosen'], beta: ['chosen'] }), 0.3),
});

function weighted(dataFormat, normalizers = ['batchNorm', 'batchNorm', 'instanceNorm', 'layerNorm']) {
  const normalizer = maybe(pick(...normalizers), 0.35);
  const params = normalizer === 'layerNorm' ? {} : { dataFormat: dataFormat && 'NCHW', scale: maybe(true) };
  const isUsable = normalizer && !(dataFormat && normalizer === 'layerNorm');
  return {
    ...withVariables(),
    ...(isUsable && { normalizerFn: fn(normalizer), normalizerParams: params }),
    dataFormat,
    weightsRegularizer: maybe(pick(regularizer(), regularizer(), fn('orthogonalRegularizer', 0.05))),
    biasesInitializer: maybe(pick(null, fn('constantInitializer', 0.1)), 0.3),
    biasesRegularizer: maybe(regularizer(), 0.3),
  };
}

/** Without oneDNN, TensorFlow's Conv3D shifts its windows under SAME where a stride is longer than the kernel. */
function convPadding(axes, kernel, stride = 1) {
  return axes === 3 && Math.max(...[stride].flat()) > Math.min(...[kernel].flat()) ? 'VALID' : padding();
}

function conv(axes) {
  const dataFormat = maybe(CHANNELS_FIRST[axes], 0.25);
  const steps = pick({}, { stride: sizes(axes, 1, 3) }, { rate: sizes(axes, 1, 2) });
  const kernel = sizes(axes, 1, 3);
  const options = { ...weighted(dataFormat), ...steps, padding: convPadding(axes, kernel, steps.stride) };
  return [input(axes, { dataFormat, least: axes === 3 ? 6 : 9 }), [int(1, 4), kernel], options];
}

function transposed(axes) {
  const dataFormat = maybe(CHANNELS_FIRST[axes], 0.25);
  const [kernel, stride] = [sizes(axes, 1, 4), maybe(sizes(axes, 1, 3), 0.8)];
  const options = { ...weighted(dataFormat), stride, padding: convPadding(axes, kernel, stride) };
  return [input(axes, { dataFormat, least: 2 }), [int(1, 3), kernel], options];
}

function pool(axes) {
  const dataFormat = maybe(CHANNELS_FIRST[axes], 0.25);
  const options = { dataFormat, stride: maybe(sizes(axes, 1, 3)), padding: padding() };
  return [input(axes, { dataFormat }), [sizes(axes, 1, 3)], options];
}

function batchNorm(variant) {
  const axes = pick(0, 1, 2, 2, 2, 3);
  const dataFormat = maybe('NCHW', 0.25);
  const shape = axes === 0 ? [int(5, 8), int(1, 4)] : input(axes, { dataFormat, least: 2 });
  const options = {
    ...withVariables(),
    dataFormat,
    decay: maybe(pick(0, 0.5, 0.9), 0.9),
    epsilon: maybe(pick(1e-5, 0.1)),
    center: maybe(false, 0.3),
    scale: maybe(true),
    isTraining: pick(undefined, true, true, false, { tensor: true }, { tensor: false }),
    fused: maybe(false, 0.25),
    paramInitializers: maybe(
      { beta: fn('constantInitializer', 0.25), moving_variance: fn('constantInitializer', 4) },
      0.3,
    ),
  };
  return [shape, [], { ...options, ...variant(shape) }];
}

const affine = () => ({ ...withVariables(), center: maybe(false, 0.3), scale: maybe(false, 0.3) });
const shared = () => ({
  spectralNorm: maybe(true, 0.4),
  weightsRegularizer: maybe(regularizer(), 0.3),
  padType: maybe('reflect', 0.3),
});
const residual = () => {
  const normalizerFn = maybe(pick(null, fn('instanceNorm')));
  const options = { ...shared(), normalizerFn, hiddenActivationFn: maybe(activation()), kernelSize: maybe(int(2, 4)) };
  return [input(2, { channels: int(2, 3) }), [int(2, 3)], options];
};
const dense = () => ({ ...shared(), numLayers: int(1, 3), hiddenActivationFn: maybe(activation()) });
const attention = (options) => [
  input(2, { channels: int(4, 9), least: 4 }),
  [],
  { ...shared(), ratio: maybe(int(1, 4), 0.8), ...options },
];
const globalPool = () => [input(int(1, 3)), [], { keepDims: maybe(true) }];

/** A layer's name, then maybe a variant: its share of the cases, and a draw of [input shape, arguments, options]. */
const KINDS = {
  conv1d: [3, () => conv(1)],
  conv2d: [6, () => conv(2)],
  conv3d: [2, () => conv(3)],
  convolution: [1, () => conv(int(1, 3))],
  'conv2d padded': [
    3,
    () => {
      const steps = pick({}, { stride: int(2, 3) }, { rate: 2 });
      const options = { ...shared(), ...steps, padType: pick('zero', 'reflect'), padding: pick('SAME', int(0, 2)) };
      return [input(2, { least: 7 }), [int(1, 4), int(1, 4)], options];
    },
  ],
  conv2dTranspose: [3, () => transposed(2)],
  'conv2dTranspose spectral': [1, () => [input(2), [int(1, 4), int(1, 4)], { spectralNorm: true, stride: int(1, 2) }]],
  conv3dTranspose: [1, () => transposed(3)],
  separableConv2d: [
    5,
    () => {
      const [shape, [numOutputs, kernel], options] = conv(2);
      const stride = options.stride && int(1, 3);
      return [shape, [pick(null, numOutputs), kernel], { ...options, stride, depthMultiplier: maybe(int(1, 3)) }];
    },
  ],
  conv2dInPlane: [
    1,
    () => [input(2, { least: 7 }), [sizes(2, 1, 3)], { ...weighted(), stride: int(1, 2), padding: padding() }],
  ],
  partialConv2d: [
    2,
    () => {
      const shape = input(2);
      const depth = pick(1, shape[3]);
      const mask = list(shape[0], () => list(shape[1], () => list(shape[2], () => list(depth, () => pick(0, 0, 1)))));
      const options = { mask: maybe({ tensor: mask }, 0.7), stride: int(1, 2), padding: padding() };
      return [shape, [int(1, 3), int(1, 3)], { ...options, spectralNorm: maybe(true, 0.3) }];
    },
  ],
  fullyConnected: [
    3,
    () => [
      [int(5, 7), ...list(int(1, 3), () => int(2, 4))],
      [int(4, 6)],
      weighted(undefined, ['batchNorm', 'layerNorm']),
    ],
  ],
  'fullyConnected spectral': [1, () => [[3, int(1, 6)], [int(1, 5)], { spectralNorm: true }]],
  linear: [1, () => [[3, int(1, 6)], [int(1, 5)], {}]],
  spectralNorm: [1, () => [input(int(0, 2)), [], { iterations: int(1, 3) }]],
  biasAdd: [
    1,
    () => [input(2), [], { ...withVariables(), dataFormat: maybe('NCHW'), regularizer: maybe(regularizer()) }],
  ],
  maxPool2d: [2, () => pool(2)],
  avgPool2d: [2, () => pool(2)],
  maxPool3d: [1, () => pool(3)],
  avgPool3d: [1, () => pool(3)],
  pool: [
    2,
    () => {
      const axes = int(1, 3);
      const steps = pick({ stride: maybe(2), padding: padding() }, { dilationRate: sizes(axes, 1, 2) });
      return [input(axes), [sizes(axes, 2, 3), pick('MAX', 'AVG')], steps];
    },
  ],
  batchNorm: [6, () => batchNorm(() => ({ paramRegularizers: maybe({ beta: regularizer(), gamma: regularizer() }) }))],
  'batchNorm in place': [2, () => batchNorm(() => ({ updatesCollections: null }))],
  'batchNorm debiased': [2, () => batchNorm(() => ({ zeroDebiasMovingMean: true, updatesCollections: maybe(null) }))],
  'batchNorm weighted': [1, () => batchNorm(([batch]) => ({ batchWeights: { tensor: list(batch, () => int(1, 4)) } }))],
  'batchNorm renorm': [
    3,
    () =>
      batchNorm(() => ({
        renorm: true,
        renormDecay: maybe(0.6),
        renormClipping: maybe({ rmin: maybe(0.9), rmax: maybe(1.1), dmax: maybe(0.2) }, 0.7),
      })),
  ],
  layerNorm: [
    2,
    () => {
      const options = { ...affine(), beginNormAxis: maybe(pick(1, 2, -1)), beginParamsAxis: maybe(pick(1, 2, -1)) };
      return [input(int(1, 2), { channels: int(4, 6) }), [], options];
    },
  ],
  instanceNorm: [2, () => [input(int(1, 3)), [], { ...affine(), dataFormat: maybe('NCHW'), epsilon: maybe(0.01) }]],
  groupNorm: [
    2,
    () => {
      const axes = maybe({ channelsAxis: pick(1, -3), reductionAxes: pick([-2, -1], [2, 3], [3]) });
      const options = { ...affine(), ...axes, groups: pick(1, 2, 3, 6), epsilon: maybe(0.01) };
      return [input(2, { channels: 6, dataFormat: axes }), [], options];
    },
  ],
  unitNorm: [1, () => [input(2, { channels: 3 }), [int(0, 3)], { epsilon: maybe(0.1) }]],
  pixelNorm: [1, () => [input(2, { channels: 3 }), [], { epsilon: maybe(0.1) }]],
  localResponseNorm: [
    1,
    () => {
      const options = { depthRadius: maybe(int(1, 4)), bias: maybe(2), alpha: maybe(0.1), beta: maybe(0.75) };
      return [input(2, { channels: int(2, 12) }), [], options];
    },
  ],
  gdn: [1, () => [input(int(1, 2)), [], { inverse: maybe(true), gammaInit: maybe(0.3), betaMin: maybe(0.7) }]],
  dropout: [1, () => [input(int(0, 2)), [], pick({ isTraining: pick(false, { tensor: false }) }, { keepProb: 1 })]],
  flatten: [1, () => [input(int(0, 3)), [], {}]],
  softmax: [1, () => [input(int(0, 3)), [], {}]],
  spatialSoftmax: [1, () => [input(2), [], { temperature: maybe(0.5), dataFormat: maybe('NCHW') }]],
  maxout: [1, () => [input(int(0, 2), { channels: 6 }), [pick(1, 2, 3, 6)], {}]],
  oneHotEncoding: [1, () => [input(int(0, 1)), [int(1, 5)], { onValue: maybe(0.9), offValue: maybe(0.1) }]],
  imagesToSequence: [1, () => [input(2), [], { dataFormat: maybe('NCHW') }]],
  sequenceToImages: [1, () => [[int(1, 4), 6, int(1, 3)], [pick(1, 2, 3)], {}]],
  scaleGradient: [1, () => [input(1), [pick(-1.5, 0.25, 2.5)], {}]],
  repeat: [
    1,
    () => [
      input(2),
      [int(1, 3), fn(pick('conv2d', 'separableConv2d', 'conv2dTranspose')), 2, 3],
      { scope: maybe('r') },
    ],
  ],
  stack: [1, () => [input(0), [fn('fullyConnected'), list(int(1, 3), () => int(2, 5))], { scope: maybe('s') }]],
  globalAvgPool: [1, globalPool],
  globalMaxPool: [1, globalPool],
  globalSumPool: [1, globalPool],
  pixelShuffle: [1, () => [input(2, { channels: 36, least: 1 }), [int(2, 3)], {}]],
  pixelUnshuffle: [1, () => [[2, 6, 12, int(1, 3)], [int(2, 3)], {}]],
  upSample: [1, () => [input(2, { least: 2 }), [], { factor: maybe(int(1, 3)), method: maybe('bilinear') }]],
  downSample: [1, () => [input(2), [], { factor: maybe(int(1, 3)), method: maybe('nearest') }]],
  residualBlock: [1, residual],
  residualBlockUp: [1, residual],
  residualBlockDown: [1, residual],
  denseBlock: [1, () => [input(2), [int(1, 3)], dense()]],
  residualDenseBlock: [1, () => [input(2), [int(1, 3)], { ...dense(), residualScale: maybe(0.2) }]],
  selfAttention: [1, () => attention({ pool: maybe(true) })],
  squeezeExcitation: [1, () => attention()],
  cbam: [1, () => attention({ kernelSize: maybe(3) })],
};

/** `rounds` times each kind's share of cases. Half leave the batch size open until they run. */
export function drawCases(seed, rounds) {
  return Object.entries(KINDS).flatMap(([kind, [share, draw]]) =>
    list(share * rounds, (i) => {
      random = seededRandom(seed, kind, i);
      const [shape, args, options] = draw();
      const drawn = { layer: kind.split(' ')[0], shape, args, options, openBatch: random() < 0.5, seed: int(0, 1e9) };
      return { name: `${kind} ${i + 1}`, ...JSON.parse(JSON.stringify(drawn)) };
    }),
  );
}

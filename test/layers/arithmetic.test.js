import { expect, test } from 'vitest';
import { gradients } from '../../src/graph/gradients.js';
import { GraphKeys, getCollection } from '../../src/graph/graph.js';
import * as ops from '../../src/graph/ops/index.js';
import { lowerBound } from '../../src/graph/ops/lower-bound.js';
import { sizeOf, tensorValue } from '../../src/graph/values.js';
import * as slim from '../../src/layers/index.js';
import { referenceInput } from '../support/reference-weights.js';
import { build, evaluate, namesOf, near, running } from './build.js';

const counting = (...shape) => ops.reshape(ops.range(1, sizeOf(shape) + 1, { dtype: 'float32' }), shape);
const square = () => counting(1, 2, 2, 1);
const sums = { weightsInitializer: slim.onesInitializer() };
const zeros = { weightsInitializer: slim.zerosInitializer() };
const ROOT_TWO = Math.SQRT2;

test.each([
  ['conv1d', () => slim.conv1d(counting(1, 4, 1), 1, 2, sums), [3, 5, 7, 4]],
  ['a dilated conv1d', () => slim.conv1d(counting(1, 4, 1), 1, 2, { ...sums, rate: 2, padding: 'valid' }), [4, 6]],
  ['conv2d', () => slim.conv2d(square(), 1, 2, sums), [10, 6, 7, 4]],
  ['conv2d in NCHW', () => slim.conv2d(counting(1, 2, 1, 2), 1, 1, { ...sums, dataFormat: 'NCHW' }), [4, 6]],
  ['reflect padding', () => slim.conv2d(square(), 1, [1, 3], { ...sums, padType: 'reflect' }), [5, 4, 11, 10]],
  ['padding by a number', () => slim.conv2d(square(), 1, 2, { ...sums, padding: 1, stride: 2 }), [1, 2, 3, 4]],
  ['conv3d', () => slim.conv3d(counting(1, 2, 2, 2, 1), 1, 2, { ...sums, padding: 'VALID' }), [36]],
  [
    'conv2dTranspose',
    () => slim.conv2dTranspose(counting(1, 1, 2, 1), 1, [1, 3], { ...sums, stride: [1, 2], padding: 'VALID' }),
    [1, 1, 3, 2, 2],
  ],
  ['a depthwise convolution', () => slim.separableConv2d(counting(1, 1, 2, 2), null, [1, 2], sums), [4, 6, 3, 4]],
  [
    'fullyConnected, with its ReLU',
    () => slim.fullyConnected(counting(2, 2), 1, { ...sums, biasesInitializer: slim.constantInitializer(-4) }),
    [0, 3],
  ],
  ['maxPool2d', () => slim.maxPool2d(counting(1, 2, 5, 1), 2), [7, 9]],
  ['avgPool2d, padding not counted', () => slim.avgPool2d(counting(1, 2, 3, 1), 2, { padding: 'SAME' }), [3, 4.5]],
  ['a dilated pool', () => slim.pool(counting(1, 4, 1), 2, 'AVG', { dilationRate: 2 }), [2, 3]],
  ['globalSumPool', () => slim.globalSumPool(counting(1, 2, 1, 2), { dataFormat: 'NCHW' }), [3, 7]],
  ['layerNorm', () => slim.layerNorm(counting(2, 2)), [-1, 1, -1, 1]],
  ['instanceNorm', () => slim.instanceNorm(counting(1, 2, 2), { epsilon: 0 }), [-1, -1, 1, 1]],
  ['groupNorm', () => slim.groupNorm(counting(1, 1, 1, 4), { groups: 2, epsilon: 0 }), [-1, 1, -1, 1]],
  ['unitNorm', () => slim.unitNorm(ops.constant([[3, 4]]), 1), [0.6, 0.8]],
  ['pixelNorm', () => slim.pixelNorm(ops.constant([[3, 4]])), [0.6 * ROOT_TWO, 0.8 * ROOT_TWO]],
  ['gdn', () => slim.gdn(ops.constant([[3, 4]]), { gammaInit: 1 }), [3 / Math.sqrt(10), 4 / Math.sqrt(17)]],
  ['maxout along an inner axis', () => slim.maxout(counting(1, 4, 2), 2, { axis: 1 }), [3, 4, 7, 8]],
  ['oneHotEncoding', () => slim.oneHotEncoding(ops.constant([2, 0], { dtype: 'int64' }), 3), [0, 0, 1, 1, 0, 0]],
  ['pixelShuffle', () => slim.pixelShuffle(counting(1, 1, 2, 4), 2), [1, 2, 5, 6, 3, 4, 7, 8]],
  ['upSample', () => slim.upSample(square(), { factor: [1, 2] }), [1, 1, 2, 2, 3, 3, 4, 4]],
  ['downSample', () => slim.downSample(square()), [2.5]],
  ['a residual block that adds nothing', () => slim.residualBlock(square(), 1, zeros), [1, 2, 3, 4]],
  ['untrained self-attention', () => slim.selfAttention(square()), [1, 2, 3, 4]],
  ['squeezeExcitation with gates half open', () => slim.squeezeExcitation(square(), zeros), [0.5, 1, 1.5, 2]],
  ['cbam with gates half open', () => slim.cbam(square(), zeros), [0.25, 0.5, 0.75, 1]],
])('the values of %s', async (_, layer, expected) => {
  expect(await evaluate(() => [layer()])).toEqual([near(expected)]);
});

test('a partial convolution ignores holes, and its mask shrinks them', async () => {
  const values = await evaluate(() => {
    const mask = ops.constant([1, 1, 0, 0, 0], { shape: [1, 1, 5, 1] });
    const result = slim.partialConv2d(counting(1, 1, 5, 1), 1, [1, 3], {
      ...sums,
      mask,
      biasesInitializer: slim.onesInitializer(),
    });
    return [result.output, result.mask];
  });
  expect(values).toEqual([near([5.5, 5.5, 7, 0, 0]), [1, 1, 1, 0, 0]]);
});

test('spectral norm converges on the largest singular value as its updates run', () =>
  running(
    // The singular values of this matrix are 4 and 2.
    () => [slim.spectralNorm(ops.constant([3, 1, 1, 3], { shape: [2, 2] })), getCollection(GraphKeys.updateOps)],
    async ([normalized, updates], run) => {
      for (let step = 0; step < 15; step++) await run(updates);
      expect(await run([normalized])).toEqual([near([0.75, 0.25, 0.25, 0.75])]);
    },
  ));

test('a lower bound passes only the gradients that would raise a value below it', async () => {
  const values = await evaluate(() => {
    const x = ops.constant([0, 0, 2, 2]);
    const y = lowerBound(x, 1);
    return [y, ...gradients(y, [x], { upstream: [ops.constant([3, -3, 3, -3])] })];
  });
  expect(values.flat()).toEqual([1, 1, 2, 2, 0, -3, 3, -3]);
});

test('an arg scope gives a block its weight options, but cannot change its shapes', () => {
  build((x) => {
    const options = { stride: 2, padding: 'VALID', spectralNorm: true, normalizerFn: slim.batchNorm };
    const y = slim.argScope([slim.conv2d], options, () => slim.cbam(x, { trainable: false }));
    expect(y.shape).toEqual(x.shape);
    expect(namesOf(slim.getVariables('CBAM/spatial'))).toEqual(['CBAM/spatial/weights', 'CBAM/spatial/SpectralNorm/u']);
    expect(slim.getTrainableVariables()).toEqual([]);
  });
});

test.each([
  ['conv2d', (x) => slim.conv2d(x, 2, 3, { rate: 2, padType: 'reflect', normalizerFn: slim.batchNorm })],
  ['conv2dTranspose', (x) => slim.conv2dTranspose(x, 2, 3, { stride: 2, padding: 'VALID' })],
  ['fullyConnected', (x) => slim.fullyConnected(x, 2)],
  ['groupNorm', (x) => slim.groupNorm(x, { groups: 2 })],
  ['flatten', slim.flatten],
  ['dropout', slim.dropout],
  ['upSample', slim.upSample],
  ['partialConv2d', (x) => slim.partialConv2d(x, 2, 3).output],
  ['selfAttention', (x) => slim.selfAttention(x, { pool: true })],
  ['cbam', slim.cbam],
])('%s gives the same values and gradient when the size of the images is known only at run time', async (_, layer) => {
  const shape = [2, 5, 6, 4];
  const images = tensorValue(referenceInput(shape), { shape });
  const withShape = (declared) =>
    running(
      () => {
        const x = ops.placeholder(declared);
        const y = layer(x);
        return [x, y, ...gradients(ops.sin(y), [x])];
      },
      ([x, ...fetches], run) => run(fetches, { feeds: [[x, images]] }),
    );
  expect(await withShape([null, null, null, 4])).toEqual((await withShape(shape)).map((values) => near(values, 4)));
});

test('the gradient of a strided 1×1 kernel of few channels avoids the strided op, which corrupts memory in oneDNN', async () => {
  const values = await evaluate(() => {
    const y = slim.conv2d(counting(1, 4, 4, 1), 1, 1, { ...sums, stride: 2 });
    const [slope] = gradients(y, slim.getVariablesByName('weights'));
    expect(slope.op.attrs.strides).toEqual([1, 1, 1, 1]);
    return [slope];
  });
  expect(values).toEqual([[1 + 3 + 9 + 11]]);
});

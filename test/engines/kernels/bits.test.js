import { expect, test } from 'vitest';
import { arithmeticOf } from '../../../src/engines/arithmetic.js';
import { withSession } from '../../../src/engines/session.js';
import * as slim from '../../../src/index.js';
import { resolveNet } from '../../../src/nets/registry.js';
import { referenceValue } from '../../support/reference-weights.js';
import { caseOf, compare, compute, randomFloats } from './compare.js';

const { ops } = slim;

function smallConvNet(images) {
  const normed = { normalizerFn: slim.batchNorm, normalizerParams: { isTraining: false } };
  const wide = slim.conv2d(slim.conv2d(images, 67, 3, { stride: 2, ...normed }), 70, 3, normed);
  const mixed = slim.separableConv2d(slim.maxPool2d(wide, 3, { padding: 'SAME' }), 21, 3, normed);
  return slim.fullyConnected(ops.reduceMean(mixed, { axis: [1, 2] }), 5);
}

test.for([
  ['a transformer', 'SlimAttention', async () => (await resolveNet('dinov2_w40d4h2m90_4_grid4')).probe.build],
  ['a convolutional net', 'SlimWinograd', () => (images) => ({ logits: smallConvNet(images) })],
])('%s gives a photo the same bits in any row, batch and number of threads', async ([, kernel, builder]) => {
  const [graph, build, photo] = [new slim.Graph(), await builder(), 32 * 32 * 3];
  const images = graph.build(() => slim.placeholder([null, 32, 32, 3]));
  const { logits } = graph.build(() => build(images, { numClasses: 5, isTraining: false }));
  const pixels = randomFloats([7 * photo], 0);
  const ran = new Set();
  const onProfile = (timings) => timings.map(({ type }) => ran.add(type));
  const rowsOf = (threads, batch) =>
    withSession(graph, { engine: 'native', threads, onProfile }, async (session) => {
      await session.assign([...graph.variables.values()].map((v) => [v, referenceValue(v.name, v.shape)]));
      expect(await session.isBatchIndependent(logits, images)).toBe(true);
      const rows = [];
      for (let at = 0; at < pixels.length; at += batch * photo) {
        rows.push(...(await session.run(logits, { feeds: [[images, pixels.slice(at, at + batch * photo)]] })).data);
      }
      return rows;
    });
  const alone = await rowsOf(1, 1);
  expect(ran).toContain(kernel);
  expect(new Set(alone).size).toBeGreaterThan(7);
  expect([await rowsOf(2, 7), await rowsOf(5, 3)]).toEqual([alone, alone]);
});

test.for([
  ["TensorFlow's products", smallConvNet, { disabledRewrites: ['kernels'] }],
  ["TensorFlow's activations", (images) => ops.sigmoid(smallConvNet(images)), {}],
  ["a batch's statistics", (images) => slim.batchNorm(slim.conv2d(images, 9, 3), { isTraining: true }), {}],
  ['WebAssembly', smallConvNet, { engine: 'tfjs' }],
])('no such promise is made of %s', async ([, build, options]) => {
  const graph = new slim.Graph();
  const images = graph.build(() => slim.placeholder([null, 32, 32, 3]));
  const output = graph.build(() => build(images));
  const ask = (session) => session.isBatchIndependent(output, images);
  expect(await withSession(graph, { engine: 'native', ...options }, ask)).toBe(false);
});

test('gradients have the same bits on any number of threads', async () => {
  const example = caseOf((input) => {
    const normed = (x) => ops.relu6(ops.fusedBatchNorm(x, input([x.shape[3]]), input([x.shape[3]])).y);
    let x = normed(ops.conv2d(input([4, 48, 48, 3]), input([3, 3, 3, 64]), { strides: 2 }));
    x = normed(ops.depthwiseConv2d(x, input([3, 3, 64, 1])));
    x = normed(ops.conv2d(x, input([3, 3, 64, 64])));
    return normed(ops.conv2d(ops.maxPool(x, 2), input([1, 1, 64, 200])));
  });
  const bits = async (threads) =>
    (await compute(example, { threads })).values.map((v) => Buffer.from(v.buffer).toString('base64'));
  expect(await bits(3)).toEqual(await bits(1));
});

test('packed weights follow their variable', async () => {
  const graph = new slim.Graph();
  const x = graph.build(() => slim.placeholder([null, 2]));
  const weights = graph.build(() => slim.getVariable('weights', { shape: [2, 1] }));
  const y = graph.build(() => ops.matMul(x, weights));
  let packings = 0;
  const onProfile = (timings) => timings.map(({ type }) => (packings += type === 'SlimConvPack'));
  await withSession(graph, { engine: 'native', onProfile }, async (session) => {
    const value = async () => (await session.run(y, { feeds: [[x, [[1, 10]]]] })).data[0];
    await session.assign([[weights, [[2], [3]]]]);
    expect([await value(), await value(), packings]).toEqual([32, 32, 1]);
    await session.assign([[weights, [[4], [5]]]]);
    expect([await value(), packings]).toEqual([54, 2]);
  });
});

test.for([1e3, -1e5])('a mean of %d does not blur the variance', async (mean) => {
  const example = caseOf((input) => {
    const x = input([4, 30, 30, 3], { mean });
    return [ops.fusedBatchNorm(x, input([3]), input([3])).variance];
  });
  const { data } = example.feeds[0][1];
  for (const [channel, variance] of (await compute(example)).values[0].entries()) {
    const values = [...data].filter((_, i) => i % 3 === channel);
    const average = values.reduce((sum, x) => sum + x) / values.length;
    const exact = values.reduce((sum, x) => sum + (x - average) ** 2, 0) / (values.length - 1);
    // What a few hundred additions of floats may lose. Summing plain squares would lose every digit.
    expect(Math.abs(variance / exact - 1)).toBeLessThan(1e-5);
  }
});

test.for([
  ['a convolution and its ReLU', (x, input) => ops.relu6(ops.conv2d(x, input([3, 3, 9, 5])))],
  ['a depthwise convolution', (x, input) => ops.depthwiseConv2d(x, input([3, 3, 9, 1]), { strides: 2 })],
  ['a batch norm', (x, input) => ops.fusedBatchNorm(x, input([9]), input([9])).y],
  ['GELU', (x) => ops.add(ops.gelu(x), ops.gelu(x, { approximate: true }))],
  ['layer norm', (x, input) => ops.layerNorm(x, input([9]), input([9]))],
  ['attention', (x) => ops.attention(ops.reshape(x, [2, 36, 9]), 1)],
])("a NaN spreads through %s as it does through TensorFlow's", async ([, op]) => {
  const change = (data) => data.fill(NaN, 130, 131);
  const { values, plain, ran } = await compare((input) => [op(input([2, 6, 6, 9], { change }), input)]);
  expect(ran.some((type) => type.startsWith('Slim'))).toBe(true);
  expect(values[0].some(Number.isNaN)).toBe(true);
  expect([...values[0]].map(Number.isNaN)).toEqual([...plain[0]].map(Number.isNaN));
});

test('the name of the arithmetic follows the engine and its rewrites, and not the threads', async () => {
  const native = { engine: 'native' };
  const options = [native, { ...native, disabledRewrites: ['kernels'] }, { engine: 'tfjs' }, { ...native, threads: 7 }];
  const names = await Promise.all(options.map(arithmeticOf));
  expect([new Set(names).size, names[3]]).toEqual([3, names[0]]);
});

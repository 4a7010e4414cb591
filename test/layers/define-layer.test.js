import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { GraphKeys, getCollection } from '../../src/graph/graph.js';
import * as ops from '../../src/graph/ops/index.js';
import { variableScope } from '../../src/graph/scopes.js';
import * as slim from '../../src/layers/index.js';
import { build, namesOf } from './build.js';

const { conv2d } = slim;

test('default scopes are numbered, and a normalizer takes the place of the biases', () => {
  const names = build((x) => {
    conv2d(conv2d(x, 4, 3), 4, 3, { normalizerFn: slim.batchNorm });
    return namesOf(slim.getModelVariables());
  });
  const normalizer = ['beta', 'moving_mean', 'moving_variance'].map((name) => `Conv_1/BatchNorm/${name}`);
  expect(names).toEqual(['Conv/weights', 'Conv/biases', 'Conv_1/weights', ...normalizer]);
});

test('a reused layer shares its variables and is regularized once', () => {
  build((x) => {
    const options = {
      scope: 'shared',
      normalizerFn: slim.batchNorm,
      spectralNorm: true,
      weightsRegularizer: slim.l2Regularizer(1),
    };
    conv2d(x, 4, 3, options);
    const before = namesOf(slim.getVariables());
    conv2d(x, 4, 3, { ...options, reuse: true });
    expect(namesOf(slim.getVariables())).toEqual(before);
    expect(getCollection(GraphKeys.regularizationLosses)).toHaveLength(1);
    expect(() => conv2d(x, 4, 3, options)).toThrow('shared/weights already exists');
  });
});

test('outputs are collected under their scopes, after the activation', () => {
  build((x) => {
    const net = () => slim.maxPool2d(conv2d(x, 4, 3), 2, { scope: 'pool1' });
    const last = slim.argScope([conv2d, slim.maxPool2d], { outputsCollections: 'ends' }, () =>
      variableScope('net', net),
    );
    const ends = slim.convertCollectionToDict('ends');
    expect(Object.keys(ends)).toEqual(['net/Conv', 'net/pool1']);
    expect(ends['net/Conv'].op.type).toBe('Relu');
    expect(ends['net/pool1']).toBe(last);
  });
});

test.each([
  ['stride and rate cannot both be above 1', (x, o) => conv2d(x, 4, 3, { ...o, stride: 2, rate: 2 })],
  ['numOutputs must be a whole number above 0, not 4.5', (x, o) => conv2d(x, 4.5, 3, o)],
  ['kernelSize must be a whole number above 0, or a list of 2, not [3,3,3]', (x, o) => conv2d(x, 4, [3, 3, 3], o)],
  ['stride must be a whole number above 0', (x, o) => slim.maxPool2d(x, 2, { ...o, stride: 0 })],
  ['padding must be SAME or VALID, not FULL', (x, o) => conv2d(x, 4, 3, { ...o, padding: 'FULL' })],
  ['dataFormat must be NHWC or NCHW', (x, o) => conv2d(x, 4, 3, { ...o, dataFormat: 'HWC' })],
  ['the input must have rank 3', (x, o) => slim.conv1d(x, 4, 3, o)],
  ['9', (x, o) => conv2d(x, 4, 9, { ...o, padding: 'VALID' })],
  ['9', (x, o) => slim.avgPool2d(x, 9, o)],
  ['the input must be float', (x, o) => conv2d(ops.cast(x, 'uint8'), 4, 3, o)],
  ['activationFn must be a function or null', (x, o) => conv2d(x, 4, 3, { ...o, activationFn: 'relu' })],
  ['activationFn must give a tensor', (x, o) => conv2d(x, 4, 3, { ...o, activationFn: () => {} })],
  ['the initializer of weights must be', (x, o) => conv2d(x, 4, 3, { ...o, weightsInitializer: null })],
  ['decay must be from 0 to 1, not 997', (x, o) => slim.batchNorm(x, { ...o, decay: 997 })],
  ['isTraining must be true, false or a bool scalar', (x, o) => slim.dropout(x, { ...o, isTraining: 'false' })],
  ['keepProb must be a scalar above 0 and at most 1, not 0', (x, o) => slim.dropout(x, { ...o, keepProb: 0 })],
  ['the noiseShape [2,1] does not broadcast', (x, o) => slim.dropout(x, { ...o, noiseShape: [2, 1] })],
  ['3 channels do not divide into 32 groups', (x, o) => slim.groupNorm(x, o)],
  ['there is no axis 4 at rank 4', (x, o) => slim.unitNorm(x, 4, o)],
  ['the channels must be a multiple of 4', (x, o) => slim.pixelShuffle(x, 2, o)],
  ['the labels must be integers', (x, o) => slim.oneHotEncoding(x, 3, o)],
  ["must have the input's shape", (x, o) => slim.partialConv2d(x, 4, 3, { ...o, mask: ops.ones([1, 4, 4, 1]) })],
])('a wrong argument names the scope and the shape: %s', (cause, layer) => {
  const attempt = () => build((x) => variableScope('net', () => layer(x, { scope: 'mine' })));
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(/^net\/mine: .*\[\?,8,8,3\]/);
  expect(attempt).toThrow(cause);
});

test('arguments in the wrong place are explained', () => {
  expect(() => build((x) => conv2d(x, 4, 3, 2))).toThrow(
    'conv2d takes one object of options after its required arguments',
  );
  expect(() => build((x) => conv2d(x, 4, { stride: 2 }))).toThrow(/kernelSize must be .* not an object/);
  expect(() => build(() => slim.flatten([[1]]))).toThrow('flatten needs a tensor first');
  expect(() => build((x) => conv2d(x, 4, 3), [1, 8, 8, null])).toThrow('the number of channels must be known');
});

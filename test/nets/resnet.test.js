import { describe, expect, test } from 'vitest';
import { variableScope } from '../../src/graph/scopes.js';
import { argScope, conv2d } from '../../src/layers/index.js';
import * as nets from '../../src/nets/index.js';
import { ENGINES } from '../support/engines.js';
import { built, expectClose, runOnReference } from './reference.js';

const THIN = { isTraining: false, globalPool: false, depthMultiplier: 1 / 16, minBaseDepth: 2, reuse: 'auto' };

/** Checks that the two tensors that `build` returns are equal. */
async function expectSame(engine, size, build) {
  const net = built([1, size, size, 3], (images) => ({ pair: argScope(nets.resnetArgScope(), () => build(images)) }));
  const [first, second] = await runOnReference(net, engine, () => net.pair);
  expect(first.shape).toEqual(second.shape);
  expectClose(first.data, second.data);
}

describe.each(ENGINES)('on %s', (engine) => {
  test.for([8, 9])('conv2dSame equals a dense convolution, subsampled, at size %i', (size) =>
    expectSame(engine, size, (x) => [
      nets.conv2dSame(x, 2, 3, { stride: 2, normalizerFn: null, scope: 'conv' }),
      nets.subsample(conv2d(x, 2, 3, { normalizerFn: null, scope: 'conv', reuse: true }), 2),
    ]),
  );

  test.for(
    Object.entries({
      'v1 18': nets.resnetV1_18,
      'v2 18': nets.resnetV2_18,
      'torch 18': nets.resnetTorch_18,
      'torch 50': nets.resnetTorch_50,
    }),
  )('%s at output stride 8 holds the usual output at every fourth position', ([, net]) =>
    expectSame(engine, 70, (x) => [
      net(x, THIN).logits,
      nets.subsample(net(x, { ...THIN, outputStride: 8 }).logits, 4),
    ]),
  );

  test.for([null, 16])('storeNonStridedActivations leaves the output at stride %s alone', (outputStride) =>
    expectSame(engine, 66, (x) =>
      [false, true].map(
        (store) => nets.resnetV1_50(x, { ...THIN, outputStride, storeNonStridedActivations: store }).logits,
      ),
    ),
  );
});

function blockSides(net, options) {
  const { endPoints } = built([1, 224, 224, 3], (images) =>
    argScope(nets.resnetArgScope(), () => net(images, { scope: 'net', ...options })),
  );
  return [1, 2, 3, 4].map((n) => endPoints[`net/block${n}`].shape[1]);
}

test('blocks end at the sizes that their strides give', () => {
  expect(blockSides(nets.resnetV1_50)).toEqual([28, 14, 7, 7]);
  expect(blockSides(nets.resnetV1_50, { storeNonStridedActivations: true })).toEqual([56, 28, 14, 7]);
  expect(blockSides(nets.resnetV2_34, { outputStride: 16 })).toEqual([28, 14, 14, 14]);
  expect(blockSides(nets.resnetTorch_18)).toEqual([56, 28, 14, 7]);
});

test('minBaseDepth bounds what depthMultiplier leaves', () => {
  const { endPoints } = built([1, 32, 32, 3], (x) => nets.resnetV1_50(x, { depthMultiplier: 0.1, minBaseDepth: 16 }));
  expect([1, 2, 3, 4].map((n) => endPoints[`resnet_v1_50/block${n}`].shape[3])).toEqual([64, 64, 100, 204]);
});

test('stackBlocksDense names the units of a block, and dilates past the output stride', () => {
  const blocks = [
    nets.Block('a', nets.bottleneck, [{ depth: 8, depthBottleneck: 2, stride: 2 }]),
    nets.Block('b', nets.basicUnitV2, [{ stride: 2 }, { depth: 4 }]),
  ];
  const { graph, logits } = built([1, 16, 16, 3], (x) => ({
    logits: variableScope('net', () => nets.stackBlocksDense(x, blocks, { outputStride: 2 })),
  }));
  expect(logits.shape).toEqual([null, 8, 8, 4]);
  expect(graph.variables.get('net/a/unit_1/bottleneck_v1/conv2/weights').shape).toEqual([3, 3, 2, 2]);
  expect(graph.variables.get('net/b/unit_2/basic_v2/shortcut/weights').shape).toEqual([1, 1, 8, 4]);
});

test.for([2, 12, 64])('an output stride of %i is refused with those that can be reached', (outputStride) => {
  expect(() => blockSides(nets.resnetV1_18, { outputStride })).toThrow(
    `net: outputStride ${outputStride} cannot be reached. These can: 4, 8, 16, 32.`,
  );
});

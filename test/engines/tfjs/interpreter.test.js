import { expect, test } from 'vitest';
import { Session, withSession } from '../../../src/engines/session.js';
import { loadBackend } from '../../../src/engines/tfjs/backend.js';
import { Graph, getVariable, gradients, ops, toNumbers } from '../../../src/graph/index.js';
import { run } from '../../support/engines.js';

const { tf } = await loadBackend();
const heapBytes = () => tf.backend().wasm.HEAPU8.length;
const held = () => ({ tensors: tf.memory().numTensors, buffers: tf.backend().numDataIds() });

function trainingStep() {
  const weights = [[3, 3, 8, 32], [3, 3, 32, 1], [32], [32], [32, 4096]].map((shape, i) =>
    getVariable(`w${i}`, { shape, initializer: () => ops.randomNormal(shape, { stddev: 0.1 }) }),
  );
  const labels = ops.placeholder([2], { dtype: 'int32' });
  const mixed = ops.depthwiseConv2d(ops.conv2d(ops.randomNormal([2, 8, 8, 8]), weights[0]), weights[1]);
  const pooled = ops.maxPool(ops.relu(ops.fusedBatchNorm(mixed, weights[2], weights[3]).y), 2);
  const logits = ops.matMul(ops.reduceMean(pooled, { axis: [1, 2] }), weights[4]);
  const slopes = gradients(ops.sparseSoftmaxCrossEntropyWithLogits(labels, logits), weights);
  return { labels, step: ops.group(weights.map((w, i) => ops.assignSub(w, ops.mul(slopes[i], 0.01)))) };
}

test('memory is flat over many steps and after a failed one, and a closed session holds none', async () => {
  const before = held();
  const graph = new Graph();
  const { labels, step } = graph.build(trainingStep);
  const session = await Session.open(graph, { engine: 'tfjs' });
  const train = async (steps, given = [0, 1]) => {
    for (let i = 0; i < steps; i++) await session.run(step, { feeds: [[labels, given]] });
  };
  await train(10);
  const early = [held(), heapBytes()];
  await expect(train(1, [0, 5000])).rejects.toThrow(/SparseSoftmax.*the label 5000 is not in \[0, 4096\)/);
  await train(100);
  expect([held(), heapBytes()]).toEqual(early);
  await session.close();
  expect(held()).toEqual(before);
});

test('a tensor is freed after its last use', async () => {
  const before = heapBytes();
  const MIB = 2 ** 20;
  const last = await run('tfjs', () => {
    let x = ops.zeros([MIB]);
    for (let i = 0; i < 50; i++) x = ops.add(x, 1);
    return ops.reduceMean(x);
  });
  expect(toNumbers(last)).toEqual([50]);
  // All fifty would take 200 MiB.
  expect(heapBytes() - before).toBeLessThan(32 * MIB);
});

test('the event loop gets a turn in every run', async () => {
  const graph = new Graph();
  const sum = graph.build(() => ops.add(1, 2));
  await withSession(graph, { engine: 'tfjs' }, async (session) => {
    for (let i = 0; i < 3; i++) {
      let hadTurn = false;
      setImmediate(() => {
        hadTurn = true;
      });
      await session.run(sum);
      expect(hadTurn).toBe(true);
    }
  });
});

test('what 32 bits cannot hold is refused, and the engine still works', async () => {
  await expect(run('tfjs', () => ops.constant(2n ** 31n))).rejects.toThrow(/2147483648 does not fit/);
  for (const rows of [2 ** 15 - 1, 2 ** 16]) {
    await expect(run('tfjs', () => ops.ones([rows, 2 ** 15]))).rejects.toMatchObject({ code: 'out-of-memory' });
  }
  expect((await run('tfjs', () => ops.add(ops.constant(2n ** 31n - 2n), 1))).data).toEqual(
    BigInt64Array.of(2n ** 31n - 1n),
  );
});

import { expect, test } from 'vitest';
import { Graph } from '../../src/graph/graph.js';
import { toGraphDef } from '../../src/graph/graph-def.js';
import { placeholder } from '../../src/graph/ops/sources.js';
import { variableScope } from '../../src/graph/scopes.js';
import { EventWriter, getSummaries, summary, writeSummaries } from '../../src/summaries/index.js';
import { needPython, oracle } from '../support/python.js';
import { scratch } from '../support/scratch.js';

const floats = (shape, numbers) => ({ dtype: 'float32', shape, data: Float32Array.from(numbers) });

async function writeEveryKind(dir) {
  const graph = new Graph();
  graph.build(() => {
    summary.scalar('loss', placeholder([], { name: 'loss' }));
    summary.histogram('weights', placeholder([6], { name: 'weights' }));
    summary.image('grey', placeholder([3, 1, 2, 1], { name: 'grey' }), { maxOutputs: 2 });
    summary.image('rgb', placeholder([1, 1, 3], { name: 'rgb', dtype: 'uint8' }), { maxOutputs: 1 });
  });
  const values = [
    floats([], [0]),
    floats([6], [0, 1.5, 1.5, 30, Number.NaN, Infinity]),
    floats([3, 1, 2, 1], [0.25, 1, -2, 1, 0, 0]),
    { dtype: 'uint8', shape: [1, 1, 3], data: Uint8Array.of(1, 2, 3) },
  ];
  const writer = await EventWriter.open(dir);
  writer.graph(toGraphDef(graph));
  writeSummaries(writer, getSummaries(graph), values, 7);
  await writer.close();
}

/** A run that saved at step 2, died after step 4, and was resumed up to step 3. */
async function writeResumed(dir) {
  for (const [resumedStep, steps, value] of [
    [undefined, [1, 2, 3, 4], 0.5],
    [2, [3], 0.25],
  ]) {
    const writer = await EventWriter.open(dir, { resumedStep });
    for (const step of steps) writer.scalar('loss', value, step);
    await writer.close();
  }
}

test("TensorBoard's readers show every kind of summary and the graph, and forget steps that were lost", async (context) => {
  needPython(context);
  const dirs = [scratch(), scratch()];
  await writeEveryKind(dirs[0]);
  await writeResumed(dirs[1]);
  const [all, resumed] = await oracle('tensorboard_events.py', { dirs });

  expect(all.scalars).toEqual({ loss: [[7, 0]] });
  const bucket = [1, 2, ...Array(27).fill(0), 1];
  const limits = bucket.map((_, i) => i + 1);
  expect(all.histograms.weights).toEqual([
    { step: 7, min: 0, max: 30, num: 4, sum: 33, sum_squares: 904.5, bucket, bucket_limit: limits },
  ]);
  // TensorFlow's scaling: 255x/max without negative values, else 128 + 127x/max|x|, rounded down.
  expect(all.images).toEqual({
    'grey/image/0': [{ step: 7, width: 2, height: 1, pixels: [63, 255] }],
    'grey/image/1': [{ step: 7, width: 2, height: 1, pixels: [1, 191] }],
    'rgb/image': [{ step: 7, width: 1, height: 1, pixels: [1, 2, 3] }],
  });
  expect(all.graph).toContainEqual(['weights', 'Placeholder']);
  expect(all.dashboards).toMatchObject({ scalars: ['loss'], histograms: ['weights'], images: Object.keys(all.images) });
  expect(Object.keys(all.dashboards)).toContain('graphs');

  expect(resumed.scalars.loss.flat()).toEqual([1, 0.5, 2, 0.5, 3, 0.25]);
  expect(resumed.servedSteps.loss).toEqual([1, 2, 3]);
});

test('a tag follows the scope, and is numbered when it is taken', () => {
  const tags = new Graph().build(() => {
    const add = () => summary.scalar('loss', placeholder([])).tag;
    return [add(), add(), variableScope('tower', add)];
  });
  expect(tags).toEqual(['loss', 'loss_1', 'tower/loss']);
});

test('a summary of the wrong shape fails while the graph is built', () => {
  new Graph().build(() => {
    expect(() => summary.scalar('loss', placeholder([2]))).toThrow('needs one value');
    expect(() => summary.image('maps', placeholder([1, 4, 4, 8]))).toThrow('1, 3 or 4 channels');
  });
});

import { describe, expect, it } from 'vitest';
import { withSession } from '../../src/engines/session.js';
import { addToCollection, Graph, GraphKeys } from '../../src/graph/graph.js';
import { addInput } from '../../src/graph/inputs.js';
import * as ops from '../../src/graph/ops/index.js';
import { tensorValue, toScalar } from '../../src/graph/values.js';
import { getVariable } from '../../src/graph/variables.js';
import { createTrainOp, optimizers } from '../../src/training/index.js';
import { TrainStepper } from '../../src/training/stepper.js';
import { ENGINES } from '../support/engines.js';

/** An input whose batch number i is the scalar i + 1, and which notes what is done to it. */
function countingInput(log, { length, failAt } = {}) {
  const tensor = ops.placeholder([]);
  const read = async (index) => {
    log.push(index);
    if (index === failAt && log.filter((each) => each === index).length === 1) throw new Error('unreadable batch');
    return [tensorValue(index + 1)];
  };
  addInput({ tensors: [tensor], length, open: () => ({ read, close: () => void log.push('closed') }) });
  return tensor;
}

/** The loss is (w + 1) times the batch, so each gradient is the batch. */
function stepping(engine, { input, trainOp: options, stepper: settings }, fn) {
  const [graph, log, otherLog] = [new Graph(), [], []];
  const parts = graph.build(() => {
    const [w, batches] = ['w', 'batches'].map((name) => getVariable(name, { shape: [] }));
    addToCollection(GraphKeys.updateOps, ops.assignAdd(batches, 1));
    countingInput(otherLog);
    const [batch, rate] = [countingInput(log, input), ops.placeholder([])];
    const trainOp = createTrainOp(ops.mul(ops.add(w, 1), batch), optimizers.sgd(rate), options);
    return { w, batches, batch, trainOp, feeds: [[rate, 1]] };
  });
  return withSession(graph, { engine }, async (session) => {
    const stepper = await TrainStepper.open(session, parts.trainOp, settings);
    await fn({ ...parts, stepper, log, read: async (variable) => toScalar(await session.run(variable)) });
    await stepper.close();
    expect(log.at(-1)).toBe('closed');
    expect(otherLog).toEqual([]);
  });
}

describe.each(ENGINES)('on %s', (engine) => {
  it('makes one update from the mean of the accumulated batches, and runs the update ops on each', () =>
    stepping(engine, { trainOp: { accumulateSteps: 4 } }, async ({ stepper, feeds, w, batch, batches, read }) => {
      const first = await stepper.run({ feeds, fetches: { batch } });
      expect([first.step, first.loss, toScalar(first.fetched.batch), await read(w)]).toEqual([1, 2.5, 4, -2.5]);
      const second = await stepper.run({ feeds });
      expect([second.step, second.loss, await read(w), await read(batches)]).toEqual([2, -1.5 * 6.5, -9, 8]);
    }));

  it('reads ahead, each batch once, and nothing past the last step', () =>
    stepping(engine, { stepper: { lastStep: 4 } }, async ({ stepper, feeds, log }) => {
      await stepper.run({ feeds });
      expect(log).toContain(1);
      while (stepper.step < stepper.lastStep) await stepper.run({ feeds });
      expect(log).toEqual([0, 1, 2, 3]);
    }));

  it('reports a bad batch at its own step, and forgets the half-made step', () =>
    stepping(engine, { input: { failAt: 3 }, trainOp: { accumulateSteps: 2 } }, async ({ stepper, feeds, w, read }) => {
      await stepper.run({ feeds });
      await expect(stepper.run({ feeds })).rejects.toThrow('unreadable batch');
      expect((await stepper.run({ feeds })).step).toBe(2);
      expect(await read(w)).toBe(-1.5 - 3.5);
    }));

  it('says so when the input has ended', () =>
    stepping(engine, { input: { length: 1 } }, async ({ stepper, feeds }) => {
      await stepper.run({ feeds });
      await expect(stepper.run({ feeds })).rejects.toThrow(/ends after 1 batches/);
    }));
});

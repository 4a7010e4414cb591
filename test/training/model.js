import { listCheckpoints, openCheckpoint } from '../../src/checkpoints/index.js';
import { arrayBatches } from '../../src/datasets/index.js';
import { Graph } from '../../src/graph/graph.js';
import { toNumbers } from '../../src/graph/values.js';
import { batchNorm, dropout, fullyConnected, linear } from '../../src/layers/index.js';
import { losses } from '../../src/losses/index.js';
import { createTrainOp, optimizers, schedules } from '../../src/training/index.js';
import { draws } from '../support/draws.js';

const inputs = draws('inputs').floats([22, 3]);
const targets = { ...inputs, shape: [22, 1], data: Array.from({ length: 22 }, (_, i) => inputs.data[3 * i] * 2 + 1) };

/** A regression in which everything that could spoil a resumed run is in play: shuffling, dropout and batch norm. */
export function noisyTrainOp({ optimizer = optimizers.adam, order, ...options } = {}) {
  return new Graph({ seed: 3 }).build(() => {
    const batch = arrayBatches({ inputs, targets }, { batchSize: 4, ...order });
    const hidden = fullyConnected(batch.inputs, 8, { normalizerFn: batchNorm, scope: 'hidden' });
    losses.meanSquaredError(linear(dropout(hidden, { keepProb: 0.8 }), 1, { scope: 'head' }), batch.targets);
    return createTrainOp(losses.getTotalLoss(), optimizer(schedules.cosine(0.05, { decaySteps: 40 })), options);
  });
}

/** Every value of a folder's newest checkpoint, by name. */
export async function savedValues(dir) {
  const checkpoint = await openCheckpoint(dir);
  const values = {};
  for (const name of checkpoint.variables.keys()) values[name] = toNumbers(await checkpoint.read(name));
  await checkpoint.close();
  return values;
}

export async function savedSteps(dir) {
  return (await listCheckpoints(dir)).map((path) => Number(path.split('-').at(-1)));
}

export function recordingReporter() {
  const [infos, warnings] = [[], []];
  return { infos, warnings, info: (text) => infos.push(text), warn: (text) => warnings.push(text), progress() {} };
}

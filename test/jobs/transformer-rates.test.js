import { beforeAll, expect, test } from 'vitest';
import { finetuneJob, openCheckpoint, trainJob } from '../../src/index.js';
import { readRunRecord } from '../../src/runs/run-record.js';
import { colours, differing, newRun } from '../support/training.js';

const NET = 'dinov2_w16d4h2m32_4_grid4';
const datasetDir = colours({ train: 24, validation: 9 });
const common = { datasetDir, batchSize: 4, threads: 1 };
let start;
const finetune = (options) => finetuneJob({ ...common, checkpoint: start.checkpoint, trainDir: newRun(), ...options });
const settingsOf = async (job) => (await readRunRecord((await job).trainDir)).settings;

beforeAll(async () => {
  start = await trainJob({ ...common, model: NET, imageSize: 16, steps: 0, trainDir: newRun() });
});

/** Adam's first step moves every weight by the rate, unless its gradient is tiny. */
async function firstRates(options, names) {
  const { checkpoint } = await finetune({ steps: 1, warmupEpochs: 0, ...options });
  const [before, after] = await Promise.all([start.checkpoint, checkpoint].map((path) => openCheckpoint(path)));
  const rates = [];
  for (const name of names) {
    const [old, moved] = await Promise.all([before, after].map((each) => each.read(`${NET}/${name}`)));
    rates.push(Math.max(...moved.data.map((value, i) => Math.abs(value - old.data[i]))));
  }
  await Promise.all([before.close(), after.close()]);
  return rates;
}

const LAYERS = [
  'Logits/biases',
  'norm/beta',
  'block_3/mlp/fc2/biases',
  'block_0/mlp/fc2/biases',
  'patch_embedding/biases',
];

test.each([
  [{}, [1, 1, 0.7, 0.7 ** 4, 0.7 ** 5].map((share) => 2e-4 * share)],
  [{ optimizer: 'adamw' }, [1, 1, 0.7, 0.7 ** 4, 0.7 ** 5].map((share) => 2e-4 * share)],
  [{ trainable: ['block_3', 'Logits'] }, [2e-4, 0, 1.4e-4, 0, 0]],
  [{ trainable: ['Logits'] }, [3e-3, 0, 0, 0, 0]],
  [{ learningRate: 1e-3 }, Array(5).fill(1e-3)],
])('the rates of a pretrained transformer, from its head to its embedding, under %j', async (options, expected) => {
  expect(await firstRates(options, LAYERS)).toEqual(expected.map((rate) => expect.closeTo(rate, 6)));
});

test('its trunk warms up, also after its head, while a new transformer has one rate', async () => {
  expect(await settingsOf(finetune({ steps: 3 }))).toMatchObject({ warmupEpochs: expect.closeTo(0.3 / 6) });
  expect(await settingsOf(finetune({ trainable: ['Logits'], unfreezeAt: 1, steps: 4 }))).toMatchObject({
    learningRate: 0.003,
    unfrozenLearningRate: 0.0002,
    layerRateDecay: 0.7,
    warmupEpochs: expect.closeTo(0.3 / 6),
  });
  const fresh = await settingsOf(start);
  expect(fresh.learningRate).toBe(0.001);
  expect(fresh).not.toHaveProperty('layerRateDecay');
});

test('a resumed run keeps the rates of its layers, also under AdamW', async () => {
  const same = { schedule: 'fixed', warmupEpochs: 0 };
  const whole = await finetune({ ...same, steps: 2 });
  const { trainDir } = await finetune({ ...same, steps: 1 });
  const resumed = await finetune({ steps: 2, trainDir });
  expect(await differing(whole.checkpoint, resumed.checkpoint)).toEqual([]);
  const changed = await settingsOf(finetune({ steps: 3, trainDir, optimizer: 'adamw' }));
  expect(changed).toMatchObject({ learningRate: 0.0002, layerRateDecay: 0.7 });
});

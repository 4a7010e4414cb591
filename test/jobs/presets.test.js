import { existsSync, readdirSync, readFileSync, renameSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { Session } from '../../src/engines/session.js';
import { clearFeatureCache, featureCacheUsage } from '../../src/features/cache-folder.js';
import { evaluateJob, exportJob, finetuneJob, predictJob, reportJob, trainJob } from '../../src/index.js';
import { silentReporter } from '../../src/reporter.js';
import { readRunRecord } from '../../src/runs/run-record.js';
import { advisingFast } from '../../src/trainer/head/wait.js';
import { folderOf, shardOf } from '../datasets/shard-files.js';
import { ENGINES } from '../support/engines.js';
import { addPhotos } from '../support/photos.js';
import { scratch } from '../support/scratch.js';
import { colours, differing, newRun, rowsOf, tinted } from '../support/training.js';

const TRANSFORMER = 'dinov2_w16d4h2m32_4_grid4';
const datasetDir = colours({ train: 24, validation: 9 });
const trunks = {};
const fit = (options) =>
  finetuneJob({
    datasetDir,
    checkpoint: trunks.transformer,
    preset: 'balanced',
    trainDir: newRun(),
    threads: 1,
    ...options,
  });

beforeAll(async () => {
  const untrained = async (model) =>
    (await trainJob({ datasetDir, model, imageSize: 16, steps: 0, trainDir: newRun() })).trainDir;
  Object.assign(trunks, { transformer: await untrained(TRANSFORMER), convolutions: await untrained('tiny') });
});
// By now the engine is loaded, and needs nothing more of the usual cache.
beforeEach(() => void vi.stubEnv('SLIMTS_CACHE_DIR', scratch()));
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test('a preset makes an ordinary run, which the same command then finds finished', async () => {
  process.chdir(scratch());
  await addPhotos('photos', ['red', 'blue'], 0, 10);
  await addPhotos('fresh', ['red', 'blue'], 10, 12);
  const job = { source: 'photos', checkpoint: trunks.transformer, model: TRANSFORMER, preset: 'balanced' };
  const result = await finetuneJob(job);
  const head = ['weights', 'biases'].map((name) => `${TRANSFORMER}/Logits/${name}`);
  expect(result).toMatchObject({
    model: `${TRANSFORMER}_probe`,
    globalStep: 1,
    featuresComputed: 20,
    excluded: head,
    trained: head,
  });
  expect(rowsOf(result.trainDir)).toMatchObject([{ step: 1, validation: result.validation }]);
  expect((await readRunRecord(result.trainDir)).input.geometry).toEqual({ kind: 'central-fraction', fraction: 1 });
  const { checkpoint, validation } = result;
  expect(await finetuneJob(job)).toMatchObject({ checkpoint, validation, resumedFrom: 1, featuresComputed: 0 });

  const progress = vi.fn();
  expect((await evaluateJob({ reporter: { ...silentReporter, progress } })).metrics).toEqual(validation);
  expect(progress).not.toHaveBeenCalled();
  expect((await evaluateJob({ disable: ['feature-cache'] })).metrics.loss).toBeCloseTo(validation.loss, 4);
  const { predictions } = await predictJob({ inputs: ['fresh'] });
  expect(predictions.map(({ top }) => top[0].label)).toEqual(['blue', 'blue', 'red', 'red']);
  await exportJob({ format: 'frozen-graph', out: 'exported' });
  await reportJob({ runs: [result.trainDir], out: 'report.html' });
  expect(readFileSync('report.html', 'utf8')).not.toMatch(/NaN|undefined/);

  renameSync('photos/blue', 'photos/sky');
  expect(await finetuneJob(job)).toMatchObject({ resumedFrom: null, featuresComputed: 0 });
});

test.each(ENGINES)('%s: the bits are the same whether the cache is cold, warm, half lost or off', async (engine) => {
  const cold = await fit({ engine });
  const warm = await fit({ engine, cacheMb: 0 });
  const { dir, bytes } = featureCacheUsage();
  // Rows are of 128 floats. Validation's file is the smaller.
  const files = readdirSync(dir).map((name) => [join(dir, name), readFileSync(join(dir, name)).length]);
  for (const [path, size] of files) truncateSync(path, size - (size > bytes / 2 ? 13 : 4) * 512);
  const half = await fit({ engine });
  const off = await fit({ engine, disable: ['feature-cache'] });
  expect([cold, warm, half, off].map(({ featuresComputed }) => featuresComputed)).toEqual([33, 0, 17, 33]);
  for (const other of [warm, half, off]) {
    expect(await differing(cold.checkpoint, other.checkpoint)).toEqual([]);
    expect(other.validation).toEqual(cold.validation);
  }
});

test.each([
  [[], true],
  [['kernels'], false],
])('with %j disabled, that photos share a pass is %s', async (disable, isShared) => {
  const run = vi.spyOn(Session.prototype, 'run');
  await fit({ engine: 'native', disable });
  const fed = run.mock.calls.flatMap(([, options]) => options?.feeds ?? []).filter(([{ rank }]) => rank === 4);
  const sizes = fed.map(([{ shape }, pixels]) => pixels.length / (shape[1] * shape[2] * shape[3]));
  expect(Math.max(...sizes) > 1).toBe(isShared);
});

test('other weights, another size or other arithmetic are not served from the cache', async () => {
  const checkpoint = trunks.convolutions;
  const first = await fit({ checkpoint });
  expect(first).toMatchObject({ model: 'tiny', featuresComputed: 33 });
  expect(first.validation.accuracy).toBeGreaterThan(2 / 3);
  const other = await trainJob({ datasetDir, model: 'tiny', imageSize: 16, steps: 0, seed: 1, trainDir: newRun() });
  for (const change of [{ checkpoint: other.trainDir }, { preset: 'best' }, { disable: ['fold-batch-norm'] }]) {
    expect((await fit({ checkpoint, ...change })).featuresComputed).toBe(33);
  }
});

test('a signal or the time limit stops the features, and the next run goes on from there', async () => {
  const trainDir = newRun();
  const after = (photos, act) => ({ ...silentReporter, progress: ({ done }) => done === photos && act() });
  const controller = new AbortController();
  const signalled = await fit({ trainDir, signal: controller.signal, reporter: after(10, () => controller.abort()) });
  expect(signalled).toMatchObject({ stopped: 'signal', checkpoint: null, globalStep: 0, featuresComputed: 10 });
  const late = Date.now() + 7200_000;
  const timed = await fit({
    trainDir,
    maxTime: 3600,
    reporter: after(5, () => vi.spyOn(Date, 'now').mockReturnValue(late)),
  });
  vi.restoreAllMocks();
  expect(timed).toMatchObject({ stopped: 'time', checkpoint: null, featuresComputed: 5 });
  expect(existsSync(trainDir)).toBe(false);
  expect(await fit({ trainDir })).toMatchObject({ stopped: 'steps', featuresComputed: 18 });
});

test('an image that cannot be decoded is named, or under skipCorrupt left out', async () => {
  const examples = tinted(12);
  const broken = { ...examples[0], 'image/encoded': examples[0]['image/encoded'].subarray(0, 60) };
  const damaged = folderOf({ 'a_train_00000-of-00001.tfrecord': shardOf([...examples, broken, broken]) });
  await expect(fit({ datasetDir: damaged })).rejects.toThrow(/a_train_00000-of-00001.tfrecord/);
  clearFeatureCache();
  expect(await fit({ datasetDir: damaged, skipCorrupt: true })).toMatchObject({ skipped: 2, featuresComputed: 12 });
});

test('several labels to a photo get a threshold each', async () => {
  const dir = await addPhotos(scratch(), ['red', 'green', 'blue'], 0, 10, 'all');
  const labels = { red: 'warm', green: 'warm;cool', blue: 'cool' };
  const rows = readdirSync(join(dir, 'all')).map((name) => `all/${name},${labels[name.split('-')[0]]}\n`);
  writeFileSync(join(dir, 'labels.csv'), `path,labels\n${rows.join('')}`);
  const { trainDir, validation } = await fit({
    source: join(dir, 'labels.csv'),
    datasetDir: newRun(),
    multiLabel: true,
  });
  expect(validation).toMatchObject({ meanAveragePrecision: 1 });
  expect((await readRunRecord(trainDir)).thresholds).toHaveLength(2);
  expect((await evaluateJob({ checkpoint: trainDir })).metrics).toEqual(validation);
});

test('flags for training by steps are refused, as is another preset in the same folder', async () => {
  for (const flag of [
    { steps: 5 },
    { batchSize: 8 },
    { trainable: ['all'] },
    { exclude: ['block_3'] },
    { numClones: 2 },
  ]) {
    await expect(fit(flag)).rejects.toThrow(/is for training by steps/);
  }
  await expect(finetuneJob({ source: datasetDir, augment: 'flip' })).rejects.toThrow(
    /add .*epochs.* to train by steps/,
  );
  await expect(trainJob({ datasetDir, preset: 'fast' })).rejects.toThrow(/slimts finetune/);
  const { trainDir } = await fit();
  await expect(fit({ trainDir, preset: 'fast' })).rejects.toMatchObject({ code: 'run-mismatch' });
  await expect(trainJob({ trainDir, steps: 5 })).rejects.toThrow(`--checkpoint ${trainDir}`);
  const trained = await finetuneJob({ checkpoint: trainDir, trainDir: newRun(), steps: 1, batchSize: 4 });
  expect(trained).toMatchObject({ globalStep: 1, excluded: [] });
  expect(trained).not.toHaveProperty('preset');
});

test('more classes than a preset takes are refused before any feature is computed', async () => {
  const many = colours({ train: 6, validation: 0, labels: Array.from({ length: 2001 }, (_, id) => `class ${id}`) });
  await expect(fit({ datasetDir: many })).rejects.toThrow(/2001 classes, and a preset takes up to 2000/);
  expect(featureCacheUsage().bytes).toBe(0);
});

test('a source alone asks for the default backbone, and without the hub is told how to give a folder', async () => {
  vi.stubEnv('HF_HUB_OFFLINE', '1');
  vi.stubEnv('HF_HUB_CACHE', scratch());
  const job = { source: datasetDir, trainDir: newRun() };
  await expect(finetuneJob(job)).rejects.toThrow(/facebook\/dinov2-small into a folder.*FOLDER.*preset.*balanced/);
  await expect(finetuneJob({ ...job, epochs: 1 })).rejects.toThrow(/dinov2-small into a folder(?!.*preset)/);
});

test.each([
  [100, 0],
  [1000, 1],
])('of %i photos at 5 a second, the fast preset is named %i times', (total, times) => {
  const info = vi.fn();
  const reporter = advisingFast({ ...silentReporter, info });
  const now = vi.spyOn(performance, 'now');
  for (let done = 1; done <= total; done++) {
    now.mockReturnValue(done * 200);
    reporter.progress({ task: 'features', done, total, unit: 'photos' });
  }
  expect(info.mock.calls).toEqual(Array(times).fill([expect.stringMatching(/about 3 minutes.*--preset fast/)]));
});

import type { Checkpoint } from '../checkpoints/checkpoint.js';
import type { Dataset } from '../datasets/dataset.js';
import { fileOf } from '../datasets/shard-images.js';
import { isOwnDataset } from '../datasets/writing/dataset-folder.js';
import { Profiler } from '../engines/profiler.js';
import { InputError } from '../errors.js';
import { NO_BACKGROUND } from '../images/background.js';
import { prepareOutputFile } from '../io/output-file.js';
import { newHeadCommand } from '../io/shell-words.js';
import { checkMemory } from '../models/check-memory.js';
import type { JobOptions } from '../models/job-options.js';
import { Model } from '../models/model.js';
import { DEFAULT_EVAL_BATCH, score } from '../models/score.js';
import type { SpeedOptions } from '../models/speed.js';
import { isEnabled, sessionOptions } from '../models/speed.js';
import type { ModelOptions } from '../models/weights.js';
import { openWeights, specOf, type Weights } from '../models/weights.js';
import type { DatasetOptions } from '../runs/run-dataset.js';
import { findDataset, heldOutSplit, openSplit } from '../runs/run-dataset.js';
import type { SourceDatasetOptions } from '../runs/source-dataset.js';
import { TrainedPhotos } from '../runs/trained-photos.js';
import { EventWriter } from '../summaries/event-writer.js';
import { caveatsOf } from '../tasks/caveats.js';
import type { EvaluateResult, NamedMistake } from '../tasks/evaluation.js';
import { gatesOf, type Thresholds } from '../tasks/gates.js';
import { matchClasses } from '../tasks/match-classes.js';
import { getTask, taskOf } from '../tasks/registry.js';
import type { Answer } from '../tasks/scores.js';
import { taggedMetrics } from '../tasks/task.js';

/** Beyond this the confusion matrix, with 25 million cells, is left out. */
const MAX_CONFUSION_CLASSES = 5000;

/** The options of `evaluateJob`. */
export interface EvaluateOptions
  extends JobOptions,
    SpeedOptions,
    DatasetOptions,
    Omit<SourceDatasetOptions, 'validationSize' | 'groupBy'>,
    ModelOptions,
    Thresholds {
  /** The newest run by default. */
  readonly checkpoint?: string;
  /** Takes the run's best checkpoint instead of its newest. */
  readonly best?: boolean;
  readonly batchSize?: number;
  readonly maxNumBatches?: number;
  /** Whether to use the moving averages of the weights. By default, when the run trained with them. */
  readonly movingAverages?: boolean;
  /** A run or checkpoint that is evaluated on the same examples. */
  readonly baseline?: string;
  /** Receives the metrics as TensorBoard events. */
  readonly evalDir?: string;
  /** How many of the most confident mistakes to return. */
  readonly mistakes?: number;
  /** Receives a row for each example: its file, its label, and what was predicted with what probability. */
  readonly csv?: string;
}

export type Evaluate = (checkpoint: Checkpoint) => Promise<EvaluateResult>;

/** Measures a checkpoint on a split. A missed threshold shows in `gates`, and is not thrown. */
export function evaluateJob(options: EvaluateOptions = {}): Promise<EvaluateResult> {
  return withEvaluator(options, (evaluate, { checkpoint }) => evaluate(checkpoint));
}

/** @internal Sets up once for any number of checkpoints of one model. */
export async function withEvaluator<T>(
  options: EvaluateOptions,
  use: (evaluate: Evaluate, weights: Weights) => Promise<T>,
): Promise<T> {
  if (options.maxDrop !== undefined && options.baseline === undefined) {
    throw new InputError('conflicting-options', '--max-drop needs --baseline, the run to compare with.');
  }
  if (options.csv !== undefined) await prepareOutputFile(options.csv, '--csv');
  const weights = await openWeights(options);
  const { source } = options;
  try {
    if (source === undefined) return await evaluating(weights, options, use);
    const { withShards } = await import('../runs/source-dataset.js');
    const { background = NO_BACKGROUND } = weights.input;
    const multiLabel = weights.task.hasThresholds ?? options.multiLabel;
    return await withShards(source, { ...options, background, multiLabel }, (datasetDir) =>
      evaluating(weights, { ...options, datasetDir }, use),
    );
  } finally {
    await weights.checkpoint.close();
  }
}

async function evaluating<T>(
  weights: Weights,
  options: EvaluateOptions,
  use: (evaluate: Evaluate, weights: Weights) => Promise<T>,
): Promise<T> {
  let dataset: Dataset | undefined;
  let events: EventWriter | undefined;
  try {
    const data = await openHeldOut(options, weights);
    dataset = data;
    // A fitted head's trunk takes one image at a time, or a few where they are quick.
    const batchSize = weights.isFitted ? 1 : Math.min(options.batchSize ?? DEFAULT_EVAL_BATCH, data.numSamples);
    const usualSize = weights.run?.record.imageSize ?? weights.net.imageSize;
    await checkMemory(specOf(weights), { batchSize, usualSize, precision: options.precision }, options);
    const baseline = await measureBaseline(data, options);
    events = options.evalDir === undefined ? undefined : await EventWriter.open(options.evalDir);
    const warned = new Set<string>();
    return await withMeasure(weights, data, options, (measure) =>
      use(async (checkpoint) => {
        const result = await measure(checkpoint);
        for (const caveat of caveatsOf(result).filter((each) => !warned.has(each))) {
          warned.add(caveat);
          options.reporter?.warn(caveat);
        }
        for (const [tag, value] of taggedMetrics(getTask(result.task), result.metrics))
          events?.scalar(tag, value, result.globalStep ?? 0);
        await events?.flush();
        return { ...result, ...(baseline && { baseline }), gates: gatesOf(result, baseline, options) };
      }, weights),
    );
  } finally {
    await Promise.all([dataset?.close(), events?.close()]);
  }
}

async function openHeldOut(options: EvaluateOptions, { run, task }: Weights): Promise<Dataset> {
  const found = await findDataset(options, run);
  const source = task.hasThresholds ? { ...found, multiLabel: true } : found;
  if (options.split !== undefined) return openSplit(source, options.split, options.reporter);
  const { split, splits } = await heldOutSplit(source);
  // One with no labels says so when it is opened.
  const other = splits.find((name) => name !== 'train' && (splits.length === 1 || /^(validation|test)$/.test(name)));
  // Photos with no splits of their own are all counted.
  const chosen = split ?? other ?? (options.source !== undefined && splits.length === 1 ? splits[0] : undefined);
  if (chosen) return openSplit(source, chosen, options.reporter);
  const message = `${source.dir} has no validation or test split. Choose one of ${splits.join(', ')} with --split.`;
  throw new InputError('split-not-found', message);
}

async function measureBaseline(dataset: Dataset, options: EvaluateOptions): Promise<EvaluateResult['baseline']> {
  if (options.baseline === undefined) return undefined;
  // It may be another net, so what was said of the candidate's does not apply.
  const weights = await openWeights({ checkpoint: options.baseline, reporter: options.reporter });
  try {
    const own = { ...options, movingAverages: undefined, profile: false, csv: undefined, mistakes: undefined };
    const { checkpoint, metrics } = await withMeasure(weights, dataset, own, (measure) => measure(weights.checkpoint));
    return { checkpoint, metrics };
  } finally {
    await weights.checkpoint.close();
  }
}

async function withMeasure<T>(
  weights: Weights,
  dataset: Dataset,
  options: EvaluateOptions,
  use: (measure: Evaluate) => Promise<T>,
): Promise<T> {
  const { batchSize = DEFAULT_EVAL_BATCH, maxNumBatches, mistakes, csv, reporter, signal } = options;
  // Weights from elsewhere do not say what they predict, so the data does.
  const spec = weights.run || !dataset.multiLabel ? specOf(weights) : { ...specOf(weights), task: taskOf(dataset) };
  const { numClasses } = spec;
  const { path } = weights.checkpoint;
  const datasetDir = options.source ?? dataset.dir;
  if (dataset.multiLabel && !spec.task.hasThresholds) {
    const cure = `Train one for them with ${newHeadCommand(path, datasetDir)}`;
    throw new InputError(
      'task-mismatch',
      `${path} gives an image one class, and those of ${dataset.dir} have several. ${cure}.`,
    );
  }
  const { labels, classOf } = matchClasses(
    { path, numClasses, labels: weights.labels },
    { ...dataset, dir: datasetDir },
    reporter,
  );
  // Weights and shards that both come from elsewhere have figures of TF-Slim's to match.
  const asSlim = !weights.run && !isOwnDataset(dataset.dir);
  const trained = weights.run && (await TrainedPhotos.of(weights.run));
  const profiler = options.profile ? new Profiler() : undefined;
  const isFitted = spec.isFitted && isEnabled(options, 'feature-cache') && !profiler;
  const model = new Model({ ...spec, isFitted }, { ...sessionOptions(options), onProfile: profiler?.record });
  try {
    return await use(async (checkpoint) => {
      await model.restore(checkpoint, options.movingAverages);
      const { imageSize: _, preprocessing: __, ...facts } = model.facts;
      const { engine } = (await model.session()).engine;
      reporter?.info(
        `Evaluating the ${facts.weights} weights of ${checkpoint.path} on ${dataset.split} of ${datasetDir}`,
      );
      profiler?.reset();
      const beforeBatch = () => signal?.throwIfAborted();
      const answers: Answer[] = [];
      let trainedOn = 0;
      const onAnswer = (answer: Answer) => {
        if (trained?.holds(dataset, answer.index)) trainedOn++;
        if (csv !== undefined) answers.push(answer);
      };
      const tally = await score(model, dataset, {
        batchSize,
        maxNumBatches,
        classOf,
        mistakes,
        onAnswer,
        asSlim,
        beforeBatch,
        reporter,
      });
      if (csv !== undefined) await (await import('../reports/csv.js')).writeAnswers(csv, answers, dataset, labels);
      const named: NamedMistake[] = [];
      for (const mistake of tally.mistakes()) named.push({ ...mistake, file: await fileOf(dataset, mistake.index) });
      return {
        ...facts,
        task: spec.task.name,
        engine,
        datasetDir,
        split: dataset.split,
        examples: tally.examples,
        skipped: dataset.skipped,
        trainedOn: trained ? trainedOn : null,
        metrics: tally.metrics(),
        intervals: tally.intervals(),
        perClass: tally.perClass(labels),
        confusion: numClasses > MAX_CONFUSION_CLASSES ? [] : tally.confusion(),
        gates: [],
        ...(mistakes !== undefined && { mistakes: named }),
        ...(profiler && { profile: profiler.result(Math.ceil(tally.examples / batchSize)) }),
      };
    });
  } finally {
    await model.close();
  }
}

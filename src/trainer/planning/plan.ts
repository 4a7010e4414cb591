import { relative, resolve } from 'node:path';
import type { Checkpoint } from '../../checkpoints/checkpoint.js';
import { openNewestWhole } from '../../checkpoints/folder.js';
import type { Dataset } from '../../datasets/dataset.js';
import { InputError } from '../../errors.js';
import type { Closers } from '../../io/closers.js';
import type { ModelSpec } from '../../models/spec.js';
import { describeWeights, type ModelOptions } from '../../models/weights.js';
import { getNet, resolveNet } from '../../nets/registry.js';
import { layersAboveIn } from '../../nets/transformers/sizes.js';
import { namedRecipe } from '../../preprocessing/input-recipe.js';
import { type DatasetSource, findDataset, openSplit } from '../../runs/run-dataset.js';
import { RUN_FORMAT_VERSION, type Run, type RunRecord, readRunRecord, storedInput } from '../../runs/run-record.js';
import { TrainedPhotos } from '../../runs/trained-photos.js';
import { taskOf } from '../../tasks/registry.js';
import { checkTrainable } from '../../tasks/trainable.js';
import type { TrainOptions } from '../options.js';
import { backgroundOf } from './background.js';
import { DEFAULT_DATASET, requestOf } from './default-dir.js';
import { trainedNames } from './net-variables.js';
import { DEFAULT_BACKBONE, refuseStepFlags } from './presets.js';
import { checkHeadSize, openBackbone, probeOf } from './probe.js';
import { checkResumable } from './resumable.js';
import {
  completeRecipe,
  isRestricted,
  mergeSettings,
  optimizerOfSlots,
  storedSettings,
  type TrainingRecipe,
} from './settings.js';
import { planWarmStart, type WarmStart } from './warm-start.js';

/** Up to this side, images are for the small default net, at their own size. */
const SMALL_IMAGE = 64;
const PHOTO_MODEL = { name: 'mobilenet_v1_025', imageSize: 128 };

/** What is to be trained, on what and how. */
export interface Plan {
  readonly record: RunRecord;
  readonly recipe: TrainingRecipe;
  readonly spec: ModelSpec;
  readonly source: DatasetSource;
  readonly dataset: Dataset;
  /** The step of the checkpoint that the run goes on from. */
  readonly resumedFrom: number | null;
  /** This and the rest are the chief's alone. */
  readonly resume?: { readonly checkpoint: Checkpoint; readonly optimizer: string };
  readonly warmStart?: WarmStart;
  /** Of a new run. */
  readonly trained?: TrainedPhotos;
}

export interface PlanRequest {
  readonly options: TrainOptions;
  readonly dir: string;
  readonly isFinetune: boolean;
  readonly replicas: number;
  readonly closers: Closers;
}

/** Works out a run from the options, what its directory holds and the defaults. It changes nothing there. */
export async function makePlan(request: PlanRequest): Promise<Plan> {
  const { options, dir, closers } = request;
  const checkpoint = closers.add(await openNewestWhole(dir, options));
  if (!checkpoint) return planStart(request);
  const resumedFrom = checkpoint.globalStep ?? 0;
  const isNamed = options.checkpoint && options.checkpoint !== DEFAULT_BACKBONE;
  const ignored = isNamed ? `--checkpoint ${options.checkpoint} is ignored` : 'no new fine-tuning is started';
  const record = await readRunRecord(dir);
  const isFitted = record?.settings.preset !== undefined;
  if (isFitted) refuseStepFlags(options, `To train on from ${dir}, use "slimts finetune --checkpoint ${dir}".`);
  if ((options.checkpoint || request.isFinetune) && !(isFitted && record.settings.request === requestOf(options))) {
    const advice = 'To start again, choose another --train-dir.';
    options.reporter?.warn(`Resuming ${dir} from step ${resumedFrom}, so ${ignored}. ${advice}`);
  } else if (!isFitted)
    options.reporter?.info(`Resuming ${dir} from step ${resumedFrom}`, { checkpoint: checkpoint.path });

  const plan = await (record ? planResume(request, checkpoint, { dir, record }) : planAdoption(request, checkpoint));
  const optimizer = String(record?.settings.optimizer ?? optimizerOfSlots(checkpoint.variables.keys()));
  return { ...plan, resumedFrom, resume: { checkpoint, optimizer } };
}

async function planStart(request: PlanRequest): Promise<Plan> {
  const { options, isFinetune, closers } = request;
  const isWarm = isFinetune || options.checkpoint !== undefined;
  const from = isWarm ? await openBackbone(options) : undefined;
  closers.add(from?.checkpoint);
  const data = await openData(request, from?.run);
  checkTrainable(data.dataset);
  const { preset } = options;
  if (preset) checkHeadSize(data.dataset);
  const probe = from && preset && probeOf(from, preset, options.imageSize);
  const { net, input } = probe ?? from ?? (await freshModel(options, data.dataset));
  const background = backgroundOf(options, data.dataset, input.background);
  const spec = {
    net,
    input: { ...input, background },
    task: taskOf(data.dataset),
    numClasses: data.dataset.numClasses,
  };
  const warmStart = planWarmStart(from?.checkpoint, spec, preset ? { exclude: ['Logits'] } : options);
  const stored = isFinetune && warmStart?.freshScopes.length ? { trainable: warmStart.freshScopes } : {};
  const plan = assemble(request, data, spec, preset ? { ...stored, steps: 1 } : stored, warmStart?.size);
  const settings = { ...plan.record.settings, ...((isFinetune || options.photos) && { request: requestOf(options) }) };
  const trained = TrainedPhotos.from(data.dataset, from?.run && (await TrainedPhotos.of(from.run)));
  const record = { ...plan.record, settings, source: from && resolve(from.checkpoint.path) };
  return { ...plan, record, warmStart, trained };
}

async function planResume(request: PlanRequest, checkpoint: Checkpoint, run: Run): Promise<Plan> {
  const { record } = run;
  const { model: named } = request.options;
  // A preset's run has the probe of the net that was named.
  const probe = record.settings.preset && named ? (await resolveNet(named)).probe : undefined;
  const options = { ...request.options, model: probe?.name ?? named };
  const data = await openData(request, run, record.dataset.split);
  checkResumable(run, options, data.dataset);
  const model = await describeWeights(checkpoint, { model: options.model });
  const spec = { ...model, numClasses: record.numClasses };
  const plan = assemble(
    { ...request, options: { ...options, seed: options.seed ?? record.seed } },
    data,
    spec,
    record.settings,
  );
  const settings = { request: record.settings.request, ...plan.record.settings };
  return { ...plan, record: { ...record, ...plan.record, settings, createdAt: record.createdAt } };
}

/** A train_dir of TF-Slim's has no run.json. Its variables tell the net and the optimizer, and its defaults hold. */
async function planAdoption(request: PlanRequest, checkpoint: Checkpoint): Promise<Plan> {
  const { options, dir } = request;
  if (options.preset) {
    throw new InputError(
      'run-mismatch',
      `${dir} holds a run of TF-Slim's, and --preset starts anew. Choose another --train-dir.`,
    );
  }
  const model = await describeWeights(checkpoint, options);
  const data = await openData(request);
  const optimizer = options.optimizer ?? optimizerOfSlots(checkpoint.variables.keys());
  return assemble(
    request,
    data,
    { ...model, task: taskOf(data.dataset), numClasses: data.dataset.numClasses },
    { slimDefaults: true, optimizer },
  );
}

async function openData({ options, closers }: PlanRequest, run?: Run, split?: string) {
  const source = await findDataset(options, run, DEFAULT_DATASET);
  return { source, dataset: closers.add(await openSplit(source, options.split ?? split, options.reporter)) };
}

async function freshModel(
  options: ModelOptions & Pick<TrainOptions, 'slimDefaults' | 'reporter'>,
  dataset: Dataset,
): Promise<Pick<ModelSpec, 'net' | 'input'>> {
  const side = dataset.imageSize && Math.max(dataset.imageSize.height, dataset.imageSize.width);
  const byDefault = side && side <= SMALL_IMAGE ? { name: 'tiny', imageSize: side } : PHOTO_MODEL;
  const net = options.model === undefined ? getNet(byDefault.name) : await resolveNet(options.model);
  const fitted = Math.max(byDefault.imageSize, net.minImageSize ?? 1);
  const { imageSize = net.name === byDefault.name && !options.model ? fitted : net.imageSize } = options;
  // These two crop and never resize, which would leave a speck of a photo.
  const wouldCrop = ['lenet', 'cifarnet'].includes(net.preprocessing) && (side ?? Infinity) > 1.5 * imageSize;
  const resizes = wouldCrop && !options.slimDefaults && options.preprocessing === undefined;
  if (resizes)
    options.reporter?.info(`The images are larger than ${net.name}'s, so --preprocessing inception resizes them`);
  const { preprocessing = resizes ? 'inception' : net.preprocessing, grayscale } = options;
  const channels = grayscale === undefined ? (net.file && net.channels) || dataset.channels : grayscale ? 1 : 3;
  return { net, input: namedRecipe(preprocessing, imageSize, channels) };
}

function assemble(
  { options, dir, replicas }: PlanRequest,
  { source, dataset }: Pick<Plan, 'source' | 'dataset'>,
  { net, input, task, numClasses }: ModelSpec,
  stored: Partial<TrainingRecipe>,
  pretrainedSize?: number,
): Plan {
  const { preprocessing } = input;
  const { dir: _, name, ...reading } = source;
  const given = { examples: dataset.numSamples, replicas, weightDecay: net.weightDecay, preprocessing, pretrainedSize };
  const settings = mergeSettings({ ...options, ...reading }, stored);
  const spec = { net, input, task, numClasses, isFitted: settings.preset !== undefined };
  const layersAbove = layersAboveIn(net);
  const transformer =
    layersAbove && (pretrainedSize || settings.layerRateDecay)
      ? { trainsTrunk: trainedNames(spec, settings).some((variable) => layersAbove(variable) > 0) }
      : undefined;
  const recipe = completeRecipe(settings, options.epochs, { ...given, transformer });
  const record: RunRecord = {
    formatVersion: RUN_FORMAT_VERSION,
    model: net.file ?? net.name,
    ...storedInput(input),
    task: task.name,
    labels: dataset.labels,
    numClasses,
    seed: options.seed ?? 0,
    dataset: {
      dir: resolve(dataset.dir),
      relativeDir: relative(dir, dataset.dir),
      name,
      split: dataset.split,
      examples: dataset.numSamples,
      fingerprint: dataset.fingerprint,
    },
    settings: storedSettings(recipe),
    createdAt: new Date().toISOString(),
  };
  // Scopes that match nothing are refused before the run is touched.
  if (isRestricted(recipe)) trainedNames(spec, recipe);
  return { record, recipe, spec, source, dataset, resumedFrom: null };
}

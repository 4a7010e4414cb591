import { InputError } from '../../errors.js';
import { READING_KEYS } from '../../runs/run-dataset.js';
import type { OptimizerOptions, RecipeOptions, TrainOptions } from '../options.js';

/** The options that belong to one optimizer, and so do not outlast a change to another. */
const OPTIMIZER_KEYS = [
  'optimizer',
  'learningRate',
  'optEpsilon',
  'momentum',
  'rmspropDecay',
  'rmspropMomentum',
  'adamBeta1',
  'adamBeta2',
  'adadeltaRho',
  'adagradInitialAccumulatorValue',
  'ftrlInitialAccumulatorValue',
  'ftrlLearningRatePower',
  'ftrlL1',
  'ftrlL2',
] as const satisfies (keyof OptimizerOptions)[];

/** The stored options that mean nothing to a preset's head. */
export const STEP_KEYS = [
  ...OPTIMIZER_KEYS,
  'schedule',
  'learningRateDecayFactor',
  'numEpochsPerDecay',
  'endLearningRate',
  'warmupEpochs',
  'weightDecay',
  'labelSmoothing',
  'clipGradientNorm',
  'movingAverageDecay',
  'steps',
  'batchSize',
  'accumulateSteps',
  'augment',
  'dropoutKeepProb',
  'batchNormDecay',
  'updateFrozenBatchNorm',
  'trainable',
  'trainableScopes',
  'unfreezeAt',
  'slimDefaults',
  'saveEverySteps',
  'saveEverySecs',
  'evalEverySteps',
  'patience',
] as const satisfies (keyof TrainOptions)[];

const COMMON_KEYS = [...READING_KEYS, 'preset', 'precision', 'disable', 'keep'] as const;
const STORED_KEYS = [...STEP_KEYS, ...COMMON_KEYS] as const satisfies (keyof TrainOptions)[];

/** What a run keeps of the defaults that go with its learning rate, and that no option sets. */
const DERIVED_KEYS = ['unfrozenLearningRate', 'layerRateDecay'] as const;

/** The options that a run keeps in run.json. */
export type Settings = Pick<TrainOptions, (typeof STORED_KEYS)[number]>;

type Given = Settings & Pick<RecipeOptions, 'epochs'>;

type Settled = 'optimizer' | 'learningRate' | 'schedule' | 'weightDecay' | 'steps' | 'batchSize' | 'augment';

/** Settings with the defaults filled in. */
export interface TrainingRecipe extends Omit<Settings, Settled>, Required<Pick<RecipeOptions, Settled>> {
  /** The learning rate from `unfreezeAt` on. */
  readonly unfrozenLearningRate?: number;
  /** Each block of a transformer trains at this share of the rate of what follows it. */
  readonly layerRateDecay?: number;
}

/** What the defaults depend on. */
export interface Circumstances {
  readonly examples: number;
  /** Workers times clones. */
  readonly replicas: number;
  readonly weightDecay: number;
  readonly preprocessing: string;
  /** How many numbers a new run takes from a checkpoint. */
  readonly pretrainedSize?: number;
  /** Where the net is a pretrained transformer: whether more than its head trains from the start. */
  readonly transformer?: { readonly trainsTrunk: boolean };
}

const DEFAULT_BATCH_SIZE = 32;
const LEARNING_RATES: Record<TrainingRecipe['optimizer'], number> = {
  adam: 0.001,
  adamw: 0.001,
  sgd: 0.05,
  momentum: 0.01,
  rmsprop: 0.0001,
  adagrad: 0.05,
  adadelta: 1,
  ftrl: 0.05,
};
/** A head on fixed features is a convex problem, which bears larger steps. */
const HEAD_RATE_FACTOR = 3;
const [MIN_STEPS, MIN_HEAD_STEPS, MIN_EPOCHS] = [500, 1000, 3];
/** A small pretrained net has to move far, and after a warm-up bears a higher rate. Tuned with MobileNet on Flowers. */
const SMALL_NET = { maxSize: 1e6, learningRate: 0.002, minSteps: 600, warmupShare: 0.08 };
/** Adam's usual rate erases what a transformer has learned. */
const PRETRAINED_TRANSFORMER = { learningRate: 0.0002, layerRateDecay: 0.7, warmupShare: 0.1 };
const DECOUPLED_WEIGHT_DECAY = 0.01;
const SLIM_DEFAULTS = {
  optimizer: 'rmsprop',
  learningRate: 0.01,
  schedule: 'exponential',
  optEpsilon: 1,
  weightDecay: 0.00004,
  augment: 'full',
} as const satisfies Settings;

export function pickDefined<T extends object, K extends keyof T>(source: T, keys: readonly K[]): Pick<T, K> {
  return Object.fromEntries(keys.filter((key) => source[key] !== undefined).map((key) => [key, source[key]])) as Pick<
    T,
    K
  >;
}

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** What run.json keeps of a recipe. */
export function storedSettings(recipe: TrainingRecipe): Partial<TrainingRecipe> {
  return recipe.preset ? pickDefined(recipe, [...COMMON_KEYS, 'steps', 'trainable']) : { ...recipe };
}

export function givenSettings(options: Given): Settings {
  if (options.steps !== undefined && options.epochs !== undefined) {
    throw new InputError('conflicting-options', '--steps and --epochs both say how long to train. Give one of them.');
  }
  return pickDefined(options, STORED_KEYS);
}

/** The options over what the run has stored. */
export function mergeSettings(options: Given, stored: Partial<TrainingRecipe>): Partial<TrainingRecipe> {
  const given = givenSettings(options);
  const outdated: (keyof TrainingRecipe)[] = [];
  if (given.optimizer && given.optimizer !== stored.optimizer) outdated.push(...OPTIMIZER_KEYS, 'unfrozenLearningRate');
  // AdamW's weight decay is another thing, on another scale, than the others' L2 factor.
  if (given.optimizer && (given.optimizer === 'adamw') !== (stored.optimizer === 'adamw')) outdated.push('weightDecay');
  if (given.learningRate !== undefined) outdated.push(...DERIVED_KEYS);
  if (given.trainable || given.trainableScopes) outdated.push('trainable', 'trainableScopes');
  if (options.epochs !== undefined) outdated.push('steps');
  const kept = [...STORED_KEYS, ...DERIVED_KEYS].filter((key) => !outdated.includes(key));
  // A run under way has its defaults already, and must not take TF-Slim's epsilon because of how a flag was spelt.
  const isUnderWay = stored.steps !== undefined && !outdated.includes('optimizer');
  return { ...pickDefined(stored, kept), ...given, ...(isUnderWay && { slimDefaults: stored.slimDefaults }) };
}

/** Whether some layers are frozen at the start. */
export function isRestricted({ trainable, trainableScopes }: Settings): boolean {
  return trainableScopes !== undefined || (trainable !== undefined && !trainable.includes('all'));
}

/** Examples in one update, over all replicas. */
export function examplesPerStep(settings: Settings, replicas: number): number {
  return (settings.batchSize ?? DEFAULT_BATCH_SIZE) * (settings.accumulateSteps ?? 1) * replicas;
}

/** Fills in defaults that suit a short run on a small dataset. */
export function completeRecipe(
  settings: Partial<TrainingRecipe>,
  epochs: number | undefined,
  given: Circumstances,
): TrainingRecipe {
  const chosen = settings.slimDefaults ? { ...SLIM_DEFAULTS, ...settings } : settings;
  const { optimizer = 'adam', unfreezeAt } = chosen;
  const headFirst = isRestricted(chosen);
  if (unfreezeAt !== undefined && !headFirst) {
    const message = '--unfreeze-at has nothing to unfreeze. Name the layers to train first with --trainable.';
    throw new InputError('conflicting-options', message);
  }
  if (optimizer === 'ftrl' && chosen.warmupEpochs) {
    const message = 'ftrl divides by the learning rate, which a warm-up starts at 0. Give --warmup-epochs 0.';
    throw new InputError('conflicting-options', message);
  }
  const headOnly = headFirst && unfreezeAt === undefined;
  const stepsPerEpoch = given.examples / examplesPerStep(chosen, given.replicas);
  const isDefaultAdam = optimizer === 'adam' && chosen.learningRate === undefined;
  const isSmallNet = isDefaultAdam && !headFirst && (given.pretrainedSize ?? Infinity) <= SMALL_NET.maxSize;
  const minSteps = headOnly ? MIN_HEAD_STEPS : isSmallNet ? SMALL_NET.minSteps : MIN_STEPS;
  const ample = (unfreezeAt ?? 0) + Math.max(minSteps, Math.ceil(MIN_EPOCHS * stepsPerEpoch));
  const steps = chosen.steps ?? (epochs === undefined ? ample : Math.ceil(epochs * stepsPerEpoch));
  const rate = LEARNING_RATES[optimizer];
  return {
    optimizer,
    learningRate: headFirst ? rate * HEAD_RATE_FACTOR : rate,
    ...(isSmallNet && {
      learningRate: SMALL_NET.learningRate,
      warmupEpochs: (SMALL_NET.warmupShare * steps) / stepsPerEpoch,
    }),
    ...(unfreezeAt !== undefined && { unfrozenLearningRate: chosen.learningRate ?? rate }),
    ...transformerDefaults(chosen, given, steps, stepsPerEpoch),
    schedule: defaultSchedule(chosen),
    weightDecay: optimizer === 'adamw' ? DECOUPLED_WEIGHT_DECAY : given.weightDecay,
    steps,
    batchSize: DEFAULT_BATCH_SIZE,
    augment: given.preprocessing === 'lenet' || headOnly ? 'none' : 'light',
    ...(chosen.patience !== undefined && { evalEverySteps: Math.ceil(stepsPerEpoch) }),
    ...chosen,
  };
}

function transformerDefaults(
  { optimizer = 'adam', learningRate: chosenRate, unfreezeAt }: Settings,
  { transformer }: Circumstances,
  steps: number,
  stepsPerEpoch: number,
): Partial<TrainingRecipe> {
  if (!transformer || chosenRate !== undefined || !optimizer.startsWith('adam')) return {};
  if (!transformer.trainsTrunk && unfreezeAt === undefined) return {};
  const { learningRate, layerRateDecay, warmupShare } = PRETRAINED_TRANSFORMER;
  return {
    ...(transformer.trainsTrunk && { learningRate }),
    ...(unfreezeAt !== undefined && { unfrozenLearningRate: learningRate }),
    layerRateDecay,
    warmupEpochs: (warmupShare * Math.max(0, steps - (unfreezeAt ?? 0))) / stepsPerEpoch,
  };
}

function defaultSchedule({
  optimizer,
  learningRateDecayFactor,
  numEpochsPerDecay,
}: Settings): TrainingRecipe['schedule'] {
  if ((learningRateDecayFactor ?? numEpochsPerDecay) !== undefined) return 'exponential';
  // FTRL's weights are proportional to the rate, so a rate that falls to 0 would erase them.
  return optimizer === 'ftrl' ? 'fixed' : 'cosine';
}

/** The optimizer that left these variables in a checkpoint. */
export function optimizerOfSlots(names: Iterable<string>): TrainingRecipe['optimizer'] {
  const slots = new Set(Array.from(names, (name) => name.replace(/.*\//, '').toLowerCase()));
  const optimizers = Object.keys(LEARNING_RATES) as TrainingRecipe['optimizer'][];
  return optimizers.find((optimizer) => slots.has(optimizer)) ?? 'sgd';
}

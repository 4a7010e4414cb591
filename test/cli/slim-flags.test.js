import { expect, test } from 'vitest';
import { optionsOf, settingsOf } from '../support/settings.js';

/** Each flag of train_image_classifier.py that has a meaning here, a value, and the option that it sets. */
const TRAINER = [
  ['train_dir', 'runs/a', 'trainDir'],
  ['dataset_name', 'flowers', 'dataset'],
  ['dataset_split_name', 'train', 'split'],
  ['dataset_dir', 'data', 'datasetDir'],
  ['labels_offset', 1, 'labelsOffset'],
  ['model_name', 'inception_v3', 'model'],
  ['preprocessing_name', 'vgg', 'preprocessing'],
  ['batch_size', 32, 'batchSize'],
  ['train_image_size', 224, 'imageSize'],
  ['use_grayscale', true, 'grayscale'],
  ['max_number_of_steps', 1000, 'steps'],
  ['checkpoint_path', 'a.ckpt', 'checkpoint'],
  ['checkpoint_exclude_scopes', ['Net/Logits', 'Net/Aux'], 'checkpointExcludeScopes'],
  ['trainable_scopes', ['Net/Mixed_[67]'], 'trainableScopes'],
  ['ignore_missing_vars', true, 'ignoreMissingVars'],
  ['weight_decay', 0.00004, 'weightDecay'],
  ['label_smoothing', 0.1, 'labelSmoothing'],
  ['moving_average_decay', 0.9999, 'movingAverageDecay'],
  ['optimizer', 'rmsprop', 'optimizer'],
  ['opt_epsilon', 1, 'optEpsilon'],
  ['rmsprop_decay', 0.8, 'rmspropDecay'],
  ['rmsprop_momentum', 0.7, 'rmspropMomentum'],
  ['momentum', 0.6, 'momentum'],
  ['adam_beta1', 0.5, 'adamBeta1'],
  ['adam_beta2', 0.99, 'adamBeta2'],
  ['adadelta_rho', 0.95, 'adadeltaRho'],
  ['adagrad_initial_accumulator_value', 0.2, 'adagradInitialAccumulatorValue'],
  ['ftrl_initial_accumulator_value', 0.3, 'ftrlInitialAccumulatorValue'],
  ['ftrl_learning_rate_power', -0.5, 'ftrlLearningRatePower'],
  ['ftrl_l1', 0.01, 'ftrlL1'],
  ['ftrl_l2', 0.02, 'ftrlL2'],
  ['learning_rate', 0.01, 'learningRate'],
  ['learning_rate_decay_type', 'fixed', 'schedule'],
  ['learning_rate_decay_factor', 0.94, 'learningRateDecayFactor'],
  ['num_epochs_per_decay', 2.5, 'numEpochsPerDecay'],
  ['end_learning_rate', 0.0001, 'endLearningRate'],
  ['warmup_epochs', 3, 'warmupEpochs'],
  ['log_every_n_steps', 100, 'logEverySteps'],
  ['save_interval_secs', 60, 'saveEverySecs'],
  ['save_summaries_secs', 120, 'summariesEverySecs'],
  ['num_clones', 2, 'numClones'],
  ['clone_on_cpu', true, 'cloneOnCpu'],
  ['task', 0, 'task'],
];

const MEANINGLESS = `--num_readers=4 --num_preprocessing_threads=4 --quantize_delay=-1 --master= --worker_replicas=1
  --num_ps_tasks=0 --sync_replicas --replicas_to_aggregate=1 --alsologtostderr`.split(/\s+/);

test("every flag of TF-Slim's trainer sets its option, or is listed as unused", async () => {
  const words = TRAINER.map(([flag, value]) => `--${flag}=${value === true ? 'True' : value}`);
  const { options, unused } = await settingsOf(['train', ...MEANINGLESS, ...words]);
  const expected = Object.fromEntries(TRAINER.map(([, value, option]) => [option, value]));
  expect(options).toEqual({ ...expected, slimDefaults: true });
  expect(unused).toEqual(MEANINGLESS.map((word) => word.split('=')[0]));
});

test("the flags of TF-Slim's evaluator", async () => {
  const { options, unused } = await settingsOf(
    'eval --checkpoint_path=a --eval_dir=b --dataset_split_name=test --eval_image_size 299 --max_num_batches=2 ' +
      '--moving_average_decay=0.99 --quantize=False --nouse_grayscale',
  );
  expect(options).toEqual({
    checkpoint: 'a',
    evalDir: 'b',
    split: 'test',
    imageSize: 299,
    maxNumBatches: 2,
    movingAverageDecay: 0.99,
    grayscale: false,
  });
  expect(unused).toEqual(['--quantize']);
});

const TUNING = `learning_rate learning_rate_decay_type learning_rate_decay_factor num_epochs_per_decay end_learning_rate
  opt_epsilon rmsprop_decay rmsprop_momentum adam_beta1 adam_beta2 adadelta_rho adagrad_initial_accumulator_value
  ftrl_initial_accumulator_value ftrl_learning_rate_power ftrl_l1 ftrl_l2`.split(/\s+/);

test.each(TRAINER)("--%s brings TF-Slim's defaults only if it tunes the optimizer", async (flag, value, option) => {
  const tunes = TUNING.includes(flag);
  const { options, notes } = await settingsOf(['train', `--${flag}=${value}`]);
  expect(options).toEqual({ [option]: value, ...(tunes && { slimDefaults: true }) });
  expect(notes).toEqual(tunes ? [expect.stringContaining(`--${flag} `)] : []);
  expect(await optionsOf(['train', `--${flag.replaceAll('_', '-')}=${value}`])).toEqual({ [option]: value });
});

test("TF-Slim's defaults can be asked for and declined, and do not come with a flag that sets nothing", async () => {
  expect(await optionsOf('train --slim-defaults')).toEqual({ slimDefaults: true });
  const declined = await settingsOf('train --learning_rate=0.1 --no-slim-defaults');
  expect(declined).toMatchObject({ options: { slimDefaults: false }, notes: [] });
  expect(await optionsOf('train --num_readers=4 --learning_rate=')).toEqual({});
});

test('an empty scope list means none, as in TF-Slim, but an empty path is refused', async () => {
  expect(await optionsOf('train --trainable_scopes=')).toEqual({});
  await expect(optionsOf('train --train_dir=')).rejects.toThrow('--train_dir is ""');
});

/** TF-Slim's flags that have another name here. */
const RENAMED: Readonly<Record<string, string>> = {
  checkpoint_path: 'checkpoint',
  dataset_name: 'dataset',
  dataset_split_name: 'split',
  eval_image_size: 'image-size',
  learning_rate_decay_type: 'schedule',
  log_every_n_steps: 'log-every-steps',
  max_number_of_steps: 'steps',
  model_name: 'model',
  output_file: 'out',
  preprocessing_name: 'preprocessing',
  save_interval_secs: 'save-every-secs',
  save_summaries_secs: 'summaries-every-secs',
  train_image_size: 'image-size',
  use_grayscale: 'grayscale',
};

/** The other flags of its four scripts. Those that have a meaning here differ only by their underscores. */
const UNCHANGED = `adadelta_rho adagrad_initial_accumulator_value adam_beta1 adam_beta2 alsologtostderr batch_size
  checkpoint_exclude_scopes clone_on_cpu coco_annotations_url coco_dirname coco_train_url coco_validation_url
  dataset_dir end_learning_rate eval_dir foreground_class_of_interest ftrl_initial_accumulator_value ftrl_l1 ftrl_l2
  ftrl_learning_rate_power ignore_missing_vars image_size is_training is_video_model label_smoothing labels_offset
  learning_rate learning_rate_decay_factor logtostderr master max_num_batches moving_average_decay num_clones
  num_epochs_per_decay num_frames num_preprocessing_threads num_ps_tasks num_readers opt_epsilon quantize
  quantize_delay replicas_to_aggregate rmsprop_decay rmsprop_momentum small_object_area_threshold sync_replicas
  train_dir trainable_scopes warmup_epochs weight_decay worker_replicas write_text_graphdef`.split(/\s+/);

const SWITCHES = `clone_on_cpu ignore_missing_vars is_training is_video_model quantize sync_replicas use_grayscale
  write_text_graphdef alsologtostderr logtostderr`.split(/\s+/);

export interface SlimFlag {
  /** Its name in slimts, if the command has such a flag. */
  readonly name: string;
  readonly isSwitch: boolean;
}

/** Looks up a flag of TF-Slim's scripts, spelt with underscores or with dashes. */
export function slimFlag(spelling: string): SlimFlag | undefined {
  const key = spelling.replaceAll('-', '_');
  const name = Object.hasOwn(RENAMED, key) ? RENAMED[key] : UNCHANGED.includes(key) && key.replaceAll('_', '-');
  return name ? { name, isSwitch: SWITCHES.includes(key) } : undefined;
}

const OPTIMIZER_TUNING =
  /^(learning_rate(_decay_\w+)?|num_epochs_per_decay|end_learning_rate|opt_epsilon|(rmsprop|adam|adadelta|adagrad|ftrl)_\w+)$/;

/** Whether a flag, spelt just as in TF-Slim, has a value that was chosen to go with the rest of TF-Slim's defaults. */
export function tunesSlimOptimizer(spelling: string): boolean {
  return OPTIMIZER_TUNING.test(spelling);
}

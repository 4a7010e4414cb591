import type { TrainOptions } from './options.js';
import type { TrainResult } from './results.js';
import { runTraining } from './training/run-training.js';

/** Trains a classifier into a run directory, or goes on with the run that is there. */
export async function trainJob(options: TrainOptions = {}): Promise<TrainResult> {
  return (await runTraining(options, false)).result;
}

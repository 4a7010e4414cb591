import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { preloadEngine } from '../../engines/load-engine.js';
import type { TrainOptions } from '../options.js';
import { RUN_FILE } from '../run-record.js';

/** Preloads the engine for a run that is surely new. Any other may be finished, and must then exit without it. */
export async function preloadForNewRun(options: TrainOptions): Promise<void> {
  if (options.trainDir !== undefined && !existsSync(join(options.trainDir, RUN_FILE))) await preloadEngine(options);
}

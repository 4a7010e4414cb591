import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluateJob } from '../../src/jobs/evaluate.js';
import { trainJob } from '../../src/jobs/train.js';
import { listener } from '../datasets/shard-files.js';
import { scratch } from '../support/scratch.js';
import { differing, rowsOf } from '../support/training.js';

// Each folder holds a dataset and a run as a release stored them, stopped at step 4 of 8. Never write one again.
test.for(['format-1'])('a run stored in %s is evaluated and resumed', async (format) => {
  const [stored, copy] = [join(import.meta.dirname, 'stored', format), scratch()];
  cpSync(stored, copy, { recursive: true });
  const trainDir = join(copy, 'run');
  expect(await evaluateJob({ checkpoint: trainDir })).toMatchObject({ globalStep: 4, examples: 6 });

  const reporter = listener();
  expect(await trainJob({ trainDir, reporter })).toMatchObject({ model: 'tiny', resumedFrom: 4, globalStep: 8 });
  expect(reporter.warnings).toEqual([]);
  expect(rowsOf(trainDir).map(({ step }) => step)).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  const changed = await differing(join(stored, 'run'), trainDir);
  expect(changed.filter((name) => !/Adam|_power/.test(name)).sort()).toEqual([
    'Tiny/Logits/biases',
    'Tiny/Logits/weights',
    'global_step',
  ]);
});

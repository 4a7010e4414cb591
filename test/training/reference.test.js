import { describe, it } from 'vitest';
import { ENGINES } from '../support/engines.js';
import { needShared } from '../support/needs.js';
import { CASE_NAMES, expectTraining } from './reference.js';

describe.each(ENGINES)('on %s', (engine) => {
  it.for(CASE_NAMES.filter((name) => name.startsWith('lenet')))('%s trains as in TF-Slim', async (name, context) => {
    needShared(context);
    await expectTraining(name, engine);
  });
});

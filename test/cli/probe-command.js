// A command with no job behind it, which ends in whatever way its arguments ask.
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Config } from '@oclif/core';
import { SlimCommand } from '../../dist/cli/slim-command.js';
import { InputError, NonFiniteLossError, RunLockedError, SlimError, ThresholdError } from '../../dist/errors.js';
import { writeAtomically } from '../../dist/io/atomic-write.js';

const ENDINGS = {
  done: () => {},
  defect: () => null.field,
  uncaught: () => new Promise(() => setImmediate(() => null.field)),
  write: (_, path) => writeAtomically(path, 'text'),
  touch: (_, path) => writeFileSync(path, ''),
  throw(_, type) {
    const errors = { InputError, NonFiniteLossError, RunLockedError, SlimError, ThresholdError };
    throw new errors[type]('some-code', 'The cause.');
  },
  async wait({ signal, reporter }) {
    reporter.info('waiting');
    await sleep(200_000, undefined, { signal }).catch(() => {});
  },
  async stuck({ signal, reporter }) {
    reporter.info('waiting', { aborted: signal.aborted });
    await sleep(200_000);
  },
};

class Probe extends SlimCommand {
  static id = 'probe';
  static strict = false;

  async execute(invocation) {
    const { reporter, positionals } = invocation;
    reporter.info('starting', { step: 1 });
    reporter.warn('a warning');
    reporter.progress({ task: 'train', done: 1, total: 2, unit: 'steps', fields: { loss: 0.5 } });
    await ENDINGS[positionals[0]](invocation, positionals[1]);
    // More than a pipe holds, so that an early exit would cut it off.
    return { answer: 42, padding: 'x'.repeat(300_000) };
  }

  summarize = ({ answer }) => `The answer is ${answer}`;
}

await new Probe(process.argv.slice(2), new Config({ root: '.' })).run();

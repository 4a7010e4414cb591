import { setImmediate } from 'node:timers/promises';
import type { Fetched, Fetches, RunOptions, Session } from '../engines/session.js';
import { InputError, NonFiniteLossError } from '../errors.js';
import type { InputSource } from '../graph/inputs.js';
import { toScalar } from '../graph/values.js';
import { InputFeeder, inputsOf } from './input-feeder.js';
import { TrainOp } from './train-op.js';

export interface StepperOptions {
  /** By default, the graph's input sources that the train op reads. */
  readonly inputs?: readonly InputSource[];
  /** How many batches are read ahead, 2 by default. */
  readonly prefetch?: number;
  /** The global step at which training ends, so that nothing is read past it. */
  readonly lastStep?: number;
}

export interface StepResult<F> {
  /** The global step after the update. */
  readonly step: number;
  /** The loss before the update: with accumulation, the mean of the batches'. */
  readonly loss: number;
  /** With accumulation, from the last batch. */
  readonly fetched: Fetched<F>;
}

export const DIVERGENCE_ADVICE = 'Lower the learning rate, clip the gradients, or look for NaN in the input.';

export function checkFinite(loss: number, step: number): number {
  if (Number.isFinite(loss)) return loss;
  throw new NonFiniteLossError('non-finite-loss', `The loss became ${loss} at step ${step}. ${DIVERGENCE_ADVICE}`);
}

/** Runs global steps. Batches and random numbers depend only on the step, so a resumed run continues exactly. */
export class TrainStepper {
  readonly #session: Session;
  readonly #trainOp: TrainOp;
  readonly #feeder: InputFeeder;
  #step: number;
  #isMidStep = false;

  /** Starts at the session's global step, so restore a checkpoint first. */
  static async open(session: Session, trainOp: TrainOp, options: StepperOptions = {}): Promise<TrainStepper> {
    if (!(trainOp instanceof TrainOp) || !trainOp.globalStep) {
      throw new InputError('bad-train-op', 'Training needs the result of createTrainOp, with a global step.');
    }
    return new TrainStepper(session, trainOp, toScalar(await session.run(trainOp.globalStep)), options);
  }

  private constructor(session: Session, trainOp: TrainOp, step: number, options: StepperOptions) {
    const { inputs = inputsOf(session.graph, [trainOp]), prefetch, lastStep = Infinity } = options;
    this.#session = session;
    this.#trainOp = trainOp;
    this.#step = step;
    this.#feeder = new InputFeeder(session, inputs, { prefetch, limit: lastStep * trainOp.accumulateSteps });
  }

  /** The number of updates made so far. */
  get step(): number {
    return this.#step;
  }

  /** The step at which training ends, or the input does. */
  get lastStep(): number {
    return Math.floor(this.#feeder.length / this.#trainOp.accumulateSteps);
  }

  /** After a NonFiniteLossError the session's weights are spoilt: do not save them. */
  async run<const F extends Fetches = readonly []>(
    options: { readonly feeds?: RunOptions['feeds']; readonly fetches?: F } = {},
  ): Promise<StepResult<F>> {
    const { accumulate, accumulateSteps, accumulators } = this.#trainOp;
    const feeds = [...(options.feeds ?? [])];
    const runBatch = async <const G extends Fetches>(fetches: G, step: number): Promise<Fetched<G>> => {
      const batch = await this.#feeder.take(step);
      // An engine that computes on this thread would otherwise keep signals and timers waiting.
      const pause = setImmediate();
      const fetched = await this.#session.run(fetches, { feeds: [...batch, ...feeds], step });
      await pause;
      return fetched;
    };

    if (this.#isMidStep) await this.#session.initialize(accumulators);
    this.#isMidStep = true;
    const first = this.#step * accumulateSteps;
    const last = first + accumulateSteps - 1;
    for (let index = first; accumulate && index < last; index++) await runBatch(accumulate, index);
    const [value, fetched] = await runBatch([this.#trainOp, (options.fetches ?? []) as F], last);
    this.#isMidStep = false;

    const step = ++this.#step;
    return { step, loss: checkFinite(toScalar(value), step), fetched };
  }

  /** The loss of the present weights on the batch that was trained on last. */
  async loss(feeds: RunOptions['feeds'] = []): Promise<number> {
    const { totalLoss, accumulateSteps } = this.#trainOp;
    const step = Math.max(0, Math.min(this.#step, this.lastStep) * accumulateSteps - 1);
    const batch = await this.#feeder.take(step);
    return toScalar(await this.#session.run(totalLoss, { feeds: [...batch, ...feeds], step }));
  }

  /** Closes the inputs, but not the session. */
  close(): Promise<void> {
    return this.#feeder.close();
  }
}

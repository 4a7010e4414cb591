import type { Session } from '../../engines/session.js';
import type { InputSource } from '../../graph/inputs.js';
import type { Operation, Tensor } from '../../graph/tensor.js';
import type { TensorValue } from '../../graph/values.js';
import { TrainStepper } from '../../training/stepper.js';
import type { TrainingRecipe } from '../planning/settings.js';
import type { LossGraph } from './loss-graph.js';
import { updateOp } from './update-op.js';

export interface Stepper {
  /** Makes one update. `loss` is from before it. */
  run(options: {
    readonly feeds: readonly (readonly [Tensor, number])[];
    readonly fetches: readonly Tensor[];
  }): Promise<{ loss: number; fetched: TensorValue[] }>;
  close(): Promise<void>;
}

/** A way of making updates, whose ops are in the graph. */
export interface Stepping {
  /** All that a step runs. */
  readonly roots: readonly (Tensor | Operation)[];
  open(session: Session, input: InputSource, lastStep: number): Promise<Stepper>;
}

/** Gradients and update in one run of the session. */
export function localStepping(model: LossGraph, rate: Tensor, recipe: TrainingRecipe): Stepping {
  const { total, variablesToTrain, updateOps, rateShare } = model;
  const trainOp = updateOp(total, rate, recipe, {
    variablesToTrain,
    updateOps,
    rateShare,
    accumulateSteps: recipe.accumulateSteps,
  });
  return {
    roots: [trainOp],
    open: (session, input, lastStep) => TrainStepper.open(session, trainOp, { inputs: [input], lastStep }),
  };
}

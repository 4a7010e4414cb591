import { gradients } from '../graph/gradients.js';
import { GraphKeys, getCollection, graphError } from '../graph/graph.js';
import { add, assign, assignAdd, group, identity, mul, zerosLike } from '../graph/ops/index.js';
import { controlDependencies, nameScope } from '../graph/scopes.js';
import { type Operation, Tensor, Variable } from '../graph/tensor.js';
import { getOrCreateGlobalStep } from '../graph/variables.js';
import { checkRange } from '../losses/ranges.js';
import {
  addGradientsSummaries,
  clipGradientNorms,
  type GradientMultipliers,
  multiplyGradients,
} from './gradient-transforms.js';
import { updateMovingAverages } from './moving-averages.js';
import type { GradientPair, Optimizer } from './optimizer.js';
import { createSlot } from './slots.js';

/** The options of `createTrainOp`. */
export interface TrainOpOptions {
  /** All trainable variables by default. Those that the loss does not depend on are left alone. */
  readonly variablesToTrain?: readonly Variable[];
  /** Clips each gradient by its own norm. 0 is off. */
  readonly clipGradientNorm?: number;
  readonly gradientMultipliers?: GradientMultipliers;
  /** Run with every batch. By default, the graph's update ops, such as batch norm's. */
  readonly updateOps?: readonly (Tensor | Operation)[];
  /** The number of batches whose mean gradient makes one update. */
  readonly accumulateSteps?: number;
  /** Keeps `<variable>/ExponentialMovingAverage` beside each model variable. 0 is off. */
  readonly movingAverageDecay?: number;
  /** Used in place of the loss's own gradients, and of `variablesToTrain`. */
  readonly gradients?: readonly (readonly [Tensor | null, Variable])[];
  /** Changes the gradients once for each update: after accumulation, before the multipliers and clipping. */
  readonly transformGradients?: (pairs: readonly GradientPair[]) => readonly GradientPair[];
  readonly summarizeGradients?: boolean;
  /** The counter of updates: the graph's global step by default, or null for none. */
  readonly globalStep?: Variable | null;
}

interface Accumulation {
  readonly accumulate: Operation | undefined;
  readonly accumulators: readonly Variable[];
}

/** Running it makes one update, and gives the loss from before that. */
export class TrainOp extends Tensor {
  /** The loss alone, which updates nothing. */
  readonly totalLoss: Tensor;
  readonly optimizer: Optimizer;
  readonly globalStep: Variable | null;
  readonly accumulateSteps: number;
  /** With `accumulateSteps`, run this on each batch of a step but the last, and the train op on the last. */
  readonly accumulate: Operation | undefined;
  /** @internal */
  readonly accumulators: readonly Variable[];

  /** @internal */
  constructor(
    loss: Tensor,
    parts: Pick<TrainOp, 'totalLoss' | 'optimizer' | 'globalStep' | 'accumulateSteps'> & Accumulation,
  ) {
    super(loss.op, 0, loss.dtype, loss.shape);
    loss.op.outputs[0] = this;
    this.totalLoss = parts.totalLoss;
    this.optimizer = parts.optimizer;
    this.globalStep = parts.globalStep;
    this.accumulateSteps = parts.accumulateSteps;
    this.accumulate = parts.accumulate;
    this.accumulators = parts.accumulators;
  }
}

/** Builds a training step: the gradients, the update ops, the optimizer's update and the count of steps. */
export function createTrainOp(totalLoss: Tensor, optimizer: Optimizer, options: TrainOpOptions = {}): TrainOp {
  const { clipGradientNorm = 0, accumulateSteps = 1, movingAverageDecay = 0 } = options;
  const { updateOps = getCollection<Operation>(GraphKeys.updateOps), globalStep = getOrCreateGlobalStep() } = options;
  checkRange('createTrainOp', 'zero or more', { clipGradientNorm });
  checkRange('createTrainOp', 'a whole number above zero', { accumulateSteps });
  checkRange('createTrainOp', 'from 0 to 1', { movingAverageDecay });
  if (!(totalLoss instanceof Tensor) || totalLoss.rank > 0 || !totalLoss.dtype.startsWith('float')) {
    throw graphError(`createTrainOp: the loss must be a float scalar, not ${totalLoss}. Take its mean.`);
  }
  const own = gradientsOf(totalLoss, options);

  return nameScope('train_op', () => {
    const { means, ...accumulation } = accumulated([...own, [totalLoss, null]], accumulateSteps, updateOps);
    const loss = means[own.length];
    let pairs: readonly GradientPair[] = own.map(([, variable], i) => [means[i], variable]);
    if (options.transformGradients) pairs = options.transformGradients(pairs);
    if (options.gradientMultipliers) pairs = multiplyGradients(pairs, options.gradientMultipliers);
    if (clipGradientNorm > 0) pairs = clipGradientNorms(pairs, clipGradientNorm);
    if (options.summarizeGradients) addGradientsSummaries(pairs);

    // TensorFlow copies a variable that is updated while an op has yet to read it, so the updates wait for all those.
    const ready = group([loss, ...pairs.map(([gradient]) => gradient), ...updateOps]);
    const applied = controlDependencies([ready], () => optimizer.applyGradients(pairs));
    const trained = pairs.map(([, variable]) => variable);
    const finished = controlDependencies([applied], () => [
      applied,
      ...(movingAverageDecay > 0 ? updateMovingAverages(trained, movingAverageDecay, globalStep) : []),
      ...accumulation.accumulators.map((sum) => assign(sum, zerosLike(sum))),
      ...(globalStep ? [assignAdd(globalStep, 1)] : []),
    ]);
    const result = controlDependencies(finished, () => identity(loss, { name: 'loss' }));
    return new TrainOp(result, { totalLoss, optimizer, globalStep, accumulateSteps, ...accumulation });
  });
}

function gradientsOf(loss: Tensor, options: TrainOpOptions): GradientPair[] {
  const { variablesToTrain = getCollection<Variable>(GraphKeys.trainableVariables) } = options;
  const variables = options.gradients?.map(([, variable]) => variable) ?? [...new Set(variablesToTrain)];
  if (variables.length === 0) throw graphError('createTrainOp: there are no variables to train. Check the scopes.');
  const stray = variables.find((variable) => !(variable instanceof Variable));
  if (stray) throw graphError(`createTrainOp: only variables can be trained, not ${stray}.`);
  if (new Set(variables).size < variables.length) {
    throw graphError('createTrainOp: a variable has two gradients. Add them up first.');
  }
  // Slim's lists of a scope's variables hold batch norm's statistics too, which no optimizer may change.
  const trainable = variables.filter((variable) => variable.trainable);
  const found = options.gradients ?? gradients(loss, trainable).map((gradient, i) => [gradient, trainable[i]] as const);
  const pairs = found.filter((pair): pair is GradientPair => pair[0] !== null);
  if (pairs.length > 0) return pairs;
  const names = variables.slice(0, 3).map(({ name }) => name);
  throw graphError(`createTrainOp: the loss has no gradient for any variable to train, such as ${names.join(', ')}.`);
}

/** The mean of each tensor over a step's batches. The last batch joins the sums without being stored. */
function accumulated(
  items: readonly (readonly [Tensor, Variable | null])[],
  steps: number,
  updateOps: readonly (Tensor | Operation)[],
): Accumulation & { means: Tensor[] } {
  const values = items.map(([value]) => value);
  if (steps === 1) return { means: values, accumulate: undefined, accumulators: [] };
  const accumulators = items.map(([{ dtype }, variable]) =>
    createSlot(`${variable?.name ?? 'total_loss'}/Accumulator`, { shape: variable?.shape ?? [], dtype, local: true }),
  );
  return {
    means: values.map((value, i) => mul(add(accumulators[i], value), 1 / steps)),
    accumulate: group([...values.map((value, i) => assignAdd(accumulators[i], value)), ...updateOps]),
    accumulators,
  };
}

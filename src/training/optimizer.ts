import { currentGraph, type Graph, graphError } from '../graph/graph.js';
import { mul } from '../graph/ops/index.js';
import { asTensor, cast, fill } from '../graph/ops/sources.js';
import { group } from '../graph/ops/state.js';
import { nameScope } from '../graph/scopes.js';
import { type Operation, Tensor, type Variable } from '../graph/tensor.js';
import { checkRange } from '../losses/ranges.js';
import { createSlot } from './slots.js';

/** A gradient, and the variable that it belongs to. */
export type GradientPair = readonly [gradient: Tensor, variable: Variable];
/** A fixed rate, or a schedule's tensor. */
export type LearningRate = number | Tensor;

/** A rule for updating variables. Train ops that share one optimizer share its slots. */
export interface Optimizer {
  readonly name: string;
  readonly learningRate: LearningRate;
  /** Builds the update of each variable from its gradient. */
  applyGradients(pairs: readonly GradientPair[]): Operation;
}

/** An optimizer of slimts's own, which can also give each variable a share of the rate. */
interface RuledOptimizer extends Optimizer {
  applyGradients(pairs: readonly GradientPair[], shareOf?: RateShare): Operation;
}

export type RateShare = (variable: Variable) => number;

/** Smaller gradients would not do this: Adam's step does not depend on their scale. */
export function withRateShares(optimizer: RuledOptimizer, shareOf: RateShare): Optimizer {
  return { ...optimizer, applyGradients: (pairs) => optimizer.applyGradients(pairs, shareOf) };
}

export interface UpdateRule<Setting extends string> {
  /** The starting value of each slot that a variable gets. */
  readonly slots: readonly number[];
  readonly settings: Readonly<Record<Setting, number>>;
  /** The name and the starting value of each scalar that all the variables share. */
  readonly shared?: Readonly<Record<string, number>>;
  /** `variables` are the trained one and its slots. */
  update(variables: Variable[], inputs: Record<Setting | 'lr' | 'grad', Tensor>, shared: Variable[]): Operation;
  /** Runs after the updates. */
  finish?(updates: Operation[], shared: Variable[]): Operation[];
}

/** `name` is also that of the slots: `<variable>/Adam`, `<variable>/Adam_1`. */
export function defineOptimizer<Setting extends string>(
  name: string,
  learningRate: LearningRate,
  rule: UpdateRule<Setting>,
): RuledOptimizer {
  if (!(learningRate instanceof Tensor)) checkRange(name, 'zero or more', { learningRate });
  else if (learningRate.rank > 0) throw graphError(`${name}: the learning rate must be a scalar, not ${learningRate}.`);
  const state = new WeakMap<Graph | Variable, Variable[]>();
  const stateOf = (owner: Graph | Variable, create: () => Variable[]): Variable[] => {
    if (!state.has(owner)) state.set(owner, create());
    return state.get(owner) as Variable[];
  };

  const applyGradients = (pairs: readonly GradientPair[], shareOf?: RateShare): Operation => {
    const shared = stateOf(currentGraph(), () =>
      Object.entries(rule.shared ?? {}).map(([key, start]) => filledSlot(key, start, { shape: [], dtype: 'float32' })),
    );
    const settings = Object.entries<LearningRate>({ ...rule.settings, lr: learningRate });
    const scalars = settings.map(([key, value]) => [key, asTensor(value, 'float32')] as const);
    const updates = pairs.map(([grad, variable]) => {
      const slots = stateOf(variable, () =>
        rule.slots.map((start) => filledSlot(`${variable.name}/${name}`, start, variable)),
      );
      const typed = scalars.map(([key, value]) => [key, cast(value, variable.dtype)]);
      const inputs = { ...Object.fromEntries(typed), grad };
      if (shareOf) inputs.lr = mul(inputs.lr, shareOf(variable));
      return nameScope(variable.name, () => rule.update([variable, ...slots], inputs, shared));
    });
    return group(rule.finish?.(updates, shared) ?? updates);
  };
  return { name, learningRate, applyGradients: (...given) => nameScope(name, () => applyGradients(...given)) };
}

function filledSlot(name: string, start: number, { shape, dtype }: Pick<Variable, 'shape' | 'dtype'>): Variable {
  return createSlot(name, { shape, dtype, initializer: () => fill(shape, start, dtype) });
}

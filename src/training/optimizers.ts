import {
  applyAdadelta,
  applyAdagrad,
  applyAdam,
  applyFtrl,
  applyGradientDescent,
  applyMomentum,
  applyRmsProp,
} from '../graph/ops/apply.js';
import { assign, assignSub, cast, mul } from '../graph/ops/index.js';
import { controlDependencies } from '../graph/scopes.js';
import type { Variable } from '../graph/tensor.js';
import { checkRange } from '../losses/ranges.js';
import { defineOptimizer, type LearningRate, type Optimizer, type UpdateRule } from './optimizer.js';

/** Adam's two decay rates and its epsilon. */
export interface AdamOptions {
  readonly beta1?: number;
  readonly beta2?: number;
  readonly epsilon?: number;
}

/** Plain gradient descent. */
export function sgd(learningRate: LearningRate): Optimizer {
  return defineOptimizer<never>('GradientDescent', learningRate, {
    slots: [],
    settings: {},
    update: (variables, inputs) => applyGradientDescent(variables, inputs),
  });
}

/** Gradient descent with momentum, 0.9 by default. */
export function momentum(
  learningRate: LearningRate,
  options: { readonly momentum?: number; readonly useNesterov?: boolean } = {},
): Optimizer {
  const { momentum = 0.9, useNesterov = false } = options;
  checkRange('Momentum', 'from 0 to 1', { momentum });
  return defineOptimizer('Momentum', learningRate, {
    slots: [0],
    settings: { momentum },
    update: (variables, inputs) => applyMomentum(variables, inputs, { use_nesterov: useNesterov }),
  });
}

/** TensorFlow's RMSProp: the mean square starts at 1, and epsilon is inside the root. */
export function rmsprop(
  learningRate: LearningRate,
  options: { readonly decay?: number; readonly momentum?: number; readonly epsilon?: number } = {},
): Optimizer {
  const { decay = 0.9, momentum = 0, epsilon = 1e-10 } = options;
  checkRange('RMSProp', 'from 0 to 1', { decay, momentum });
  checkRange('RMSProp', 'zero or more', { epsilon });
  return defineOptimizer('RMSProp', learningRate, {
    slots: [1, 0],
    settings: { decay, momentum, epsilon },
    update: (variables, inputs) => applyRmsProp(variables, inputs),
  });
}

function adamRule(name: string, prefix: string, options: AdamOptions): UpdateRule<keyof AdamOptions> {
  const { beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8 } = options;
  checkRange(name, 'from 0 to below 1', { beta1, beta2 });
  checkRange(name, 'zero or more', { epsilon });
  return {
    slots: [0, 0],
    settings: { beta1, beta2, epsilon },
    shared: { [`${prefix}beta1_power`]: beta1, [`${prefix}beta2_power`]: beta2 },
    update: (variables, inputs, powers) => {
      const [beta1Power, beta2Power] = powers.map((power) => cast(power, variables[0].dtype));
      return applyAdam(variables, { ...inputs, beta1Power, beta2Power });
    },
    finish: (updates, [power1, power2]) =>
      controlDependencies(updates, () => [assign(power1, mul(power1, beta1)), assign(power2, mul(power2, beta2))]),
  };
}

/** Adam (Kingma and Ba, 2014), with epsilon added before the bias correction, as in TensorFlow. */
export function adam(learningRate: LearningRate, options: AdamOptions = {}): Optimizer {
  return defineOptimizer('Adam', learningRate, adamRule('Adam', '', options));
}

/** Adam that first shrinks each variable by `learningRate * weightDecay` (Loshchilov and Hutter, 2017). */
export function adamw(
  learningRate: LearningRate,
  options: AdamOptions & {
    readonly weightDecay?: number;
    /** Picks the variables that shrink. By default all do. */
    readonly shouldDecay?: (variable: Variable) => boolean;
  } = {},
): Optimizer {
  const { weightDecay = 0.01, shouldDecay = () => true } = options;
  checkRange('AdamW', 'zero or more', { weightDecay });
  // With powers of its own, a run that changes from Adam corrects the bias of its fresh slots.
  const rule = adamRule('AdamW', 'AdamW/', options);
  return defineOptimizer('AdamW', learningRate, {
    ...rule,
    update: (variables, inputs, powers) => {
      const [variable] = variables;
      const decays = weightDecay > 0 && shouldDecay(variable);
      const shrunk = decays ? [assignSub(variable, mul(variable, mul(inputs.lr, weightDecay)))] : [];
      return controlDependencies(shrunk, () => rule.update(variables, inputs, powers));
    },
  });
}

/** Adagrad (Duchi, Hazan and Singer, 2011). */
export function adagrad(
  learningRate: LearningRate,
  options: { readonly initialAccumulatorValue?: number } = {},
): Optimizer {
  const { initialAccumulatorValue = 0.1 } = options;
  checkRange('Adagrad', 'above zero', { initialAccumulatorValue });
  return defineOptimizer<never>('Adagrad', learningRate, {
    slots: [initialAccumulatorValue],
    settings: {},
    update: (variables, inputs) => applyAdagrad(variables, inputs),
  });
}

/** Adadelta (Zeiler, 2012). */
export function adadelta(
  learningRate: LearningRate,
  options: { readonly rho?: number; readonly epsilon?: number } = {},
): Optimizer {
  const { rho = 0.95, epsilon = 1e-8 } = options;
  checkRange('Adadelta', 'from 0 to 1', { rho });
  checkRange('Adadelta', 'above zero', { epsilon });
  return defineOptimizer('Adadelta', learningRate, {
    slots: [0, 0],
    settings: { rho, epsilon },
    update: (variables, inputs) => applyAdadelta(variables, inputs),
  });
}

/** Follow the regularized leader (McMahan et al., 2013). The weights are proportional to the rate, so keep it fixed. */
export function ftrl(
  learningRate: LearningRate,
  options: {
    readonly learningRatePower?: number;
    readonly initialAccumulatorValue?: number;
    readonly l1?: number;
    readonly l2?: number;
  } = {},
): Optimizer {
  const { learningRatePower = -0.5, initialAccumulatorValue = 0.1, l1 = 0, l2 = 0 } = options;
  if (typeof learningRate === 'number') checkRange('Ftrl', 'above zero', { learningRate });
  checkRange('Ftrl', 'zero or less', { learningRatePower });
  checkRange('Ftrl', 'zero or more', { initialAccumulatorValue, l1, l2 });
  return defineOptimizer('Ftrl', learningRate, {
    slots: [initialAccumulatorValue, 0],
    settings: { power: learningRatePower, l1, l2 },
    update: (variables, inputs) => applyFtrl(variables, inputs),
  });
}

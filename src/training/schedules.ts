import { add, asTensor, cast, cos, div, floor, minimum, mul, pow, sub } from '../graph/ops/index.js';
import { nameScope } from '../graph/scopes.js';
import type { Tensor } from '../graph/tensor.js';
import { getOrCreateGlobalStep } from '../graph/variables.js';
import { checkRange } from '../losses/ranges.js';

/** The steps over which a learning rate first rises. */
export interface WarmupOptions {
  /** The rate is at most `learningRate * step / warmupSteps`. */
  readonly warmupSteps?: number;
}

/** The steps over which a learning rate falls, and its warm-up. */
export interface DecayOptions extends WarmupOptions {
  readonly decaySteps: number;
}

/** A learning rate by step, as a tensor or as a plain function. */
export interface Schedule<Arguments extends readonly unknown[]> {
  /** The learning rate as a tensor of the global step. */
  (learningRate: number, ...options: Arguments): Tensor;
  /** The same rate as a plain function of the step, which needs no graph. */
  asFunction(learningRate: number, ...options: Arguments): (step: number) => number;
}

/** Lets each formula be written once, for numbers and for tensors. */
type Arithmetic<T> = Record<'add' | 'sub' | 'mul' | 'div' | 'min' | 'pow', (a: T | number, b: T | number) => T> &
  Record<'floor' | 'cos' | 'of', (x: T | number) => T>;
type Formula = <T>(step: T, math: Arithmetic<T>) => T;

const NUMBERS: Arithmetic<number> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  min: Math.min,
  pow: Math.pow,
  floor: Math.floor,
  cos: Math.cos,
  of: (x) => x,
};

const TENSORS: Arithmetic<Tensor> = {
  add,
  sub,
  mul,
  div,
  min: minimum,
  pow,
  floor: (x) => floor(asTensor(x)),
  cos: (x) => cos(asTensor(x)),
  of: asTensor,
};

function defineSchedule<Arguments extends readonly [options?: WarmupOptions]>(
  name: string,
  define: (learningRate: number, ...options: Arguments) => Formula,
): Schedule<Arguments> {
  const warmedUp = (learningRate: number, options: Arguments): Formula => {
    const { warmupSteps = 0 } = options[0] ?? {};
    checkRange(name, 'zero or more', { learningRate, warmupSteps });
    const formula = define(learningRate, ...options);
    if (warmupSteps === 0) return formula;
    return (step, math) => math.min(formula(step, math), math.mul(step, learningRate / warmupSteps));
  };
  const asTensorOfStep = (learningRate: number, ...options: Arguments): Tensor =>
    nameScope('learning_rate', () =>
      warmedUp(learningRate, options)(cast(getOrCreateGlobalStep(), 'float32'), TENSORS),
    );
  const asFunction = (learningRate: number, ...options: Arguments): ((step: number) => number) => {
    const formula = warmedUp(learningRate, options);
    return (step) => formula(step, NUMBERS);
  };
  return Object.assign(asTensorOfStep, { asFunction });
}

/** Goes from `from` to `to` as `remaining` goes from 1 to 0. */
function between<T>(from: number, to: number, remaining: T, math: Arithmetic<T>): T {
  return math.add(math.mul(remaining, from - to), to);
}

function progress<T>(step: T, decaySteps: number, math: Arithmetic<T>): T {
  return math.div(math.min(step, decaySteps), decaySteps);
}

/** A rate that stays the same. */
export const fixed = defineSchedule<[options?: WarmupOptions]>('fixed', (rate) => (_, math) => math.of(rate));

/** Multiplies the rate by `decayFactor` (0.94) every `decaySteps`: at once, or smoothly with `staircase: false`. */
export const exponential = defineSchedule<
  [options: DecayOptions & { readonly decayFactor?: number; readonly staircase?: boolean }]
>('exponential', (rate, { decaySteps, decayFactor = 0.94, staircase = true }) => {
  checkRange('exponential', 'above zero', { decaySteps, decayFactor });
  return (step, math) => {
    const periods = math.div(step, decaySteps);
    return math.mul(math.pow(decayFactor, staircase ? math.floor(periods) : periods), rate);
  };
});

/** Falls to `endLearningRate` (0.0001) over `decaySteps`, in a straight line unless `power` is given. */
export const polynomial = defineSchedule<
  [options: DecayOptions & { readonly endLearningRate?: number; readonly power?: number }]
>('polynomial', (rate, { decaySteps, endLearningRate = 0.0001, power = 1 }) => {
  checkRange('polynomial', 'above zero', { decaySteps, power });
  checkRange('polynomial', 'zero or more', { endLearningRate });
  return (step, math) =>
    between(rate, endLearningRate, math.pow(math.sub(1, progress(step, decaySteps, math)), power), math);
});

/** Falls to `endLearningRate` (0) over `decaySteps`, along half a cosine wave. */
export const cosine = defineSchedule<[options: DecayOptions & { readonly endLearningRate?: number }]>(
  'cosine',
  (rate, { decaySteps, endLearningRate = 0 }) => {
    checkRange('cosine', 'above zero', { decaySteps });
    checkRange('cosine', 'zero or more', { endLearningRate });
    return (step, math) => {
      const wave = math.cos(math.mul(progress(step, decaySteps, math), Math.PI));
      return between(rate, endLearningRate, math.mul(math.add(wave, 1), 0.5), math);
    };
  },
);

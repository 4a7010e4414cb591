import { explained } from '../graph/define-op.js';
import { graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { check } from '../graph/shapes.js';
import { sizeOf, tensorValue, type ValueLike } from '../graph/values.js';
import type { Initializer } from '../graph/variables.js';
import { checkChoice } from './arguments.js';
import { withDefaults } from './option-names.js';

export interface SeedOptions {
  /** Fixes the values, which otherwise depend on the graph's seed and the variable's name. */
  readonly seed?: number | null;
}

/** The mean and the standard deviation of a normal initializer. */
export interface NormalOptions extends SeedOptions {
  readonly mean?: number;
  readonly stddev?: number;
}

/** The range of a uniform initializer. */
export interface UniformOptions extends SeedOptions {
  readonly minval?: number;
  readonly maxval?: number;
}

/** The options of `xavierInitializer`. */
export interface XavierOptions extends SeedOptions {
  /** Uniform values, rather than truncated normal ones. */
  readonly uniform?: boolean;
}

/** The options of `varianceScalingInitializer`. */
export interface VarianceScalingOptions extends XavierOptions {
  readonly factor?: number;
  readonly mode?: 'FAN_IN' | 'FAN_OUT' | 'FAN_AVG';
}

/** Fills a variable with one number, or gives it these values in row-major order. */
export function constantInitializer(value: ValueLike = 0): Initializer {
  return (shape, dtype) => {
    if (typeof value === 'number') return ops.fill(shape, value, dtype);
    const given = tensorValue(value, { dtype });
    if (sizeOf(given.shape) === sizeOf(shape)) return ops.constant(given, { shape });
    throw graphError(`constantInitializer has values of shape [${given.shape}], which do not fill [${shape}].`);
  };
}

/** Starts a variable at 0. */
export function zerosInitializer(): Initializer {
  return constantInitializer(0);
}

/** Starts a variable at 1. */
export function onesInitializer(): Initializer {
  return constantInitializer(1);
}

const NORMAL_DEFAULTS: Required<NormalOptions> = { mean: 0, stddev: 1, seed: null };

/** Draws from a normal distribution. */
export function randomNormalInitializer(options: NormalOptions = {}): Initializer {
  const { mean, stddev, seed } = withDefaults('randomNormalInitializer', options, NORMAL_DEFAULTS);
  return (shape) => ops.randomNormal(shape, { mean, stddev, seed: seed ?? undefined });
}

/** Draws from a normal distribution, within two standard deviations of its mean. */
export function truncatedNormalInitializer(options: NormalOptions = {}): Initializer {
  const { mean, stddev, seed } = withDefaults('truncatedNormalInitializer', options, NORMAL_DEFAULTS);
  return (shape) => ops.truncatedNormal(shape, { mean, stddev, seed: seed ?? undefined });
}

/** Draws evenly from `minval` up to `maxval`. */
export function randomUniformInitializer(options: UniformOptions = {}): Initializer {
  const defaults = { minval: 0, maxval: 1, seed: null };
  const { minval, maxval, seed } = withDefaults('randomUniformInitializer', options, defaults);
  return (shape) => ops.randomUniform(shape, { minval, maxval, seed: seed ?? undefined });
}

/** TF-Slim's rounded correction for the variance that truncation removes. */
const TRUNCATION_FACTOR = 1.3;

/** Values of variance `factor` over the fan: He et al. (2015) by default. */
export function varianceScalingInitializer(options: VarianceScalingOptions = {}): Initializer {
  const name = 'varianceScalingInitializer';
  const defaults = { factor: 2, mode: 'FAN_IN', uniform: false, seed: null } as const;
  const { factor, mode, uniform, seed } = withDefaults<VarianceScalingOptions>(name, options, defaults);
  explained(name, [], () => {
    checkChoice('mode', mode, ['FAN_IN', 'FAN_OUT', 'FAN_AVG']);
    check(factor > 0, `factor must be above 0, not ${factor}`);
  });
  return (shape, dtype) => {
    const window = sizeOf(shape.slice(0, -2));
    const fanOut = window * (shape.at(-1) ?? 1);
    const fanIn = window * (shape.at(-2) ?? fanOut);
    const variance = factor / { FAN_IN: fanIn, FAN_OUT: fanOut, FAN_AVG: (fanIn + fanOut) / 2 }[mode];
    const limit = Math.sqrt(3 * variance);
    const draw = uniform
      ? randomUniformInitializer({ minval: -limit, maxval: limit, seed })
      : truncatedNormalInitializer({ stddev: Math.sqrt(TRUNCATION_FACTOR * variance), seed });
    return draw(shape, dtype);
  };
}

/** Glorot and Bengio (2010): the default for weights. */
export function xavierInitializer(options: XavierOptions = {}): Initializer {
  const settings = withDefaults('xavierInitializer', options, { uniform: true, seed: null });
  return varianceScalingInitializer({ ...settings, factor: 1, mode: 'FAN_AVG' });
}

import { gradients } from '../graph/gradients.js';
import { graphError } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import type { Tensor } from '../graph/tensor.js';
import { type LossOptions, namedLoss, pairedLoss } from './weighted-loss.js';
import { checkSameShape, sumByExample, weightsFor } from './weights.js';

/** The kinds of adversarial loss. */
export type GanLoss = 'standard' | 'leastSquares' | 'hinge' | 'wasserstein';

/** The two players' losses must not be summed, so by default these join no collection. */
export interface AdversarialOptions extends Omit<LossOptions, 'weights'> {
  /** `standard` by default. */
  readonly type?: GanLoss;
  /** Scores each side against the other's mean (Jolicoeur-Martineau, 2018). */
  readonly relativistic?: boolean;
}

/** The cost of each score when it ought to say real. */
const COST_IF_REAL: Record<GanLoss, (scores: Tensor) => Tensor> = {
  standard: (scores) => ops.softplus(ops.neg(scores)),
  leastSquares: (scores) => ops.square(ops.sub(scores, 1)),
  hinge: (scores) => ops.relu(ops.sub(1, scores)),
  wasserstein: (scores) => ops.neg(scores),
};

function costIfReal(type: GanLoss, scores: Tensor): Tensor {
  if (Object.hasOwn(COST_IF_REAL, type)) return ops.reduceMean(COST_IF_REAL[type](scores));
  throw graphError(`the type must be one of ${Object.keys(COST_IF_REAL).join(', ')}, not ${type}.`);
}

function relativeCost(type: GanLoss, higher: Tensor, lower: Tensor): Tensor {
  const lead = costIfReal(type, ops.sub(higher, ops.reduceMean(lower)));
  return ops.add(lead, costIfReal(type, ops.sub(ops.reduceMean(higher), lower)));
}

/** The discriminator's loss, from its raw scores for real and for generated examples. */
export function discriminatorLoss(real: Tensor, fake: Tensor, options: AdversarialOptions = {}): Tensor {
  const { type = 'standard', lossCollection = null } = options;
  return namedLoss('discriminator_loss', { ...options, lossCollection }, () => {
    if (options.relativistic) return relativeCost(type, real, fake);
    // Least squares aims fakes at 0 (Mao et al., 2017); the others are symmetric about it.
    const mirrored = type === 'leastSquares' ? ops.sub(1, fake) : ops.neg(fake);
    return ops.add(costIfReal(type, real), costIfReal(type, mirrored));
  });
}

/** The generator's loss, from the same scores. Only the relativistic kind reads the real ones. */
export function generatorLoss(real: Tensor, fake: Tensor, options: AdversarialOptions = {}): Tensor {
  const { type = 'standard', lossCollection = null } = options;
  return namedLoss('generator_loss', { ...options, lossCollection }, () =>
    // A hinge GAN's generator has no margin (Lim and Ye, 2017).
    options.relativistic ? relativeCost(type, fake, real) : costIfReal(type === 'hinge' ? 'wasserstein' : type, fake),
  );
}

/** The options of `gradientPenalty`. */
export interface GradientPenaltyOptions extends Omit<LossOptions, 'weights'> {
  /** 10 by default. */
  readonly weight?: number;
  /** The slope to hold the critic to, 1 by default. */
  readonly target?: number;
  /** Penalizes only slopes above the target. */
  readonly oneSided?: boolean;
  /** Where each example lies from real (0) to fake (1). By default it is drawn at random. */
  readonly mix?: ops.TensorLike;
}

/** Penalizes the critic's slope between real and fake examples (Gulrajani et al., 2017). `critic` must reuse. */
export function gradientPenalty(
  critic: (examples: Tensor) => Tensor,
  real: Tensor,
  fake: Tensor,
  options: GradientPenaltyOptions = {},
): Tensor {
  const { weight = 10, target = 1, lossCollection = null } = options;
  return namedLoss('gradient_penalty', { ...options, lossCollection }, () => {
    checkSameShape(fake, real);
    const mix = options.mix ?? ops.randomUniform([ops.lengthOf(real, 0)]);
    const between = ops.add(real, ops.mul(ops.sub(fake, real), weightsFor(real, mix)));
    const [slopes] = gradients(critic(between), [between]);
    if (!slopes) throw graphError('the critic does not depend on its input.');
    // The root has no derivative at 0.
    const excess = ops.sub(ops.sqrt(ops.add(sumByExample(ops.square(slopes)), 1e-12)), target);
    return ops.mul(ops.reduceMean(ops.square(options.oneSided ? ops.relu(excess) : excess)), weight);
  });
}

/** The Kullback-Leibler divergence of each example's diagonal Gaussian from the standard one, as in a VAE. */
export function klLoss(mean: Tensor, logVariance: Tensor, options: LossOptions = {}): Tensor {
  return pairedLoss('kl_loss', [mean, logVariance], options, (mu, log) =>
    ops.mul(sumByExample(ops.sub(ops.add(ops.square(mu), ops.exp(log)), ops.add(log, 1))), 0.5),
  );
}

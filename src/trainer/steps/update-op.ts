import type { Tensor } from '../../graph/tensor.js';
import { type LearningRate, type Optimizer, type RateShare, withRateShares } from '../../training/optimizer.js';
import * as optimizers from '../../training/optimizers.js';
import { createTrainOp, type TrainOp, type TrainOpOptions } from '../../training/train-op.js';
import type { TrainingRecipe } from '../planning/settings.js';

type UpdateSettings = Pick<TrainingRecipe, 'optimizer'> & Partial<TrainingRecipe>;

/** The train op that a run's settings ask for. */
export function updateOp(
  loss: Tensor,
  rate: LearningRate,
  settings: UpdateSettings,
  { rateShare, ...options }: TrainOpOptions & { readonly rateShare?: RateShare },
): TrainOp {
  const { clipGradientNorm, movingAverageDecay } = settings;
  const optimizer = optimizerOf(settings, rate);
  return createTrainOp(loss, rateShare ? withRateShares(optimizer, rateShare) : optimizer, {
    clipGradientNorm,
    movingAverageDecay,
    ...options,
  });
}

function optimizerOf(recipe: UpdateSettings, rate: LearningRate): Optimizer {
  const { optEpsilon: epsilon, adamBeta1: beta1, adamBeta2: beta2 } = recipe;
  switch (recipe.optimizer) {
    case 'sgd':
      return optimizers.sgd(rate);
    case 'momentum':
      return optimizers.momentum(rate, { momentum: recipe.momentum });
    case 'rmsprop':
      return optimizers.rmsprop(rate, { decay: recipe.rmspropDecay, momentum: recipe.rmspropMomentum ?? 0.9, epsilon });
    case 'adam':
      return optimizers.adam(rate, { beta1, beta2, epsilon });
    case 'adamw': {
      const { weightDecay } = recipe;
      return optimizers.adamw(rate, { beta1, beta2, epsilon, weightDecay, shouldDecay: ({ rank }) => rank > 1 });
    }
    case 'adagrad':
      return optimizers.adagrad(rate, { initialAccumulatorValue: recipe.adagradInitialAccumulatorValue });
    case 'adadelta':
      return optimizers.adadelta(rate, { rho: recipe.adadeltaRho, epsilon });
    case 'ftrl':
      return optimizers.ftrl(rate, {
        learningRatePower: recipe.ftrlLearningRatePower,
        initialAccumulatorValue: recipe.ftrlInitialAccumulatorValue,
        l1: recipe.ftrlL1,
        l2: recipe.ftrlL2,
      });
  }
}

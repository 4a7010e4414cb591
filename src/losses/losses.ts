export {
  type CrossEntropyOptions,
  diceLoss,
  hingeLoss,
  logLoss,
  sigmoidCrossEntropy,
  softmaxCrossEntropy,
  sparseSoftmaxCrossEntropy,
} from './classification.js';
export { addLoss, getLosses, getRegularizationLosses, getTotalLoss } from './collection.js';
export {
  type AdversarialOptions,
  discriminatorLoss,
  type GanLoss,
  type GradientPenaltyOptions,
  generatorLoss,
  gradientPenalty,
  klLoss,
} from './generative.js';
export {
  contrastiveLoss,
  liftedStructLoss,
  type MarginOptions,
  npairsLoss,
  tripletSemihardLoss,
} from './metric-learning.js';
export {
  absoluteDifference,
  absoluteDifference as l1Loss,
  cosineDistance,
  huberLoss,
  meanPairwiseSquaredError,
  meanSquaredError,
  meanSquaredError as l2Loss,
  meanSquaredError as sumOfSquares,
} from './regression.js';
export { computeWeightedLoss, type LossOptions } from './weighted-loss.js';

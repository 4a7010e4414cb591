export { checkpointsIterator, type WaitOptions, waitForNewCheckpoint } from './checkpoints-iterator.js';
export {
  type EvaluateOnceOptions,
  type EvaluationLoopOptions,
  type EvaluationOptions,
  evaluateOnce,
  evaluateSession,
  evaluationLoop,
} from './evaluation.js';
export {
  addGradientsSummaries,
  clipGradientNorms,
  type GradientMultipliers,
  multiplyGradients,
} from './gradient-transforms.js';
export type { GradientPair, LearningRate, Optimizer } from './optimizer.js';
export * as optimizers from './optimizers.js';
export * as schedules from './schedules.js';
export { type TrainLoopOptions, type TrainStep, train } from './train.js';
export { createTrainOp, type TrainOp, type TrainOpOptions } from './train-op.js';

import type { Initializer } from '../graph/variables.js';
import {
  type ActivationFn,
  type ArgScope,
  argScope,
  batchNorm,
  conv2d,
  fullyConnected,
  l2Regularizer,
} from '../layers/index.js';
import type { BatchNormScopeOptions } from './zoo-net.js';

/** The options of Inception's and ResNet's arg scopes. */
export interface ConvScopeOptions extends BatchNormScopeOptions {
  readonly useBatchNorm?: boolean;
  /** Whether batch norm learns a gamma. */
  readonly batchNormScale?: boolean;
  readonly activationFn?: ActivationFn;
}

/** Convolution, batch norm, activation; and weight decay. */
export function convScope(settings: Required<ConvScopeOptions>, weightsInitializer?: Initializer): ArgScope {
  const { batchNormDecay: decay, batchNormEpsilon: epsilon, batchNormScale: scale, activationFn } = settings;
  const normalizerFn = settings.useBatchNorm ? batchNorm : null;
  return argScope([batchNorm], { decay, epsilon, scale }, () =>
    argScope([conv2d, fullyConnected], { weightsRegularizer: l2Regularizer(settings.weightDecay) }, () =>
      argScope([conv2d], { weightsInitializer, normalizerFn, activationFn }),
    ),
  );
}

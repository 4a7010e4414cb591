import { relu6 } from '../../graph/ops/index.js';
import {
  type ArgScope,
  argScope,
  batchNorm,
  conv2d,
  dropout,
  l2Regularizer,
  separableConv2d,
  truncatedNormalInitializer,
} from '../../layers/index.js';
import { withDefaults } from '../../layers/option-names.js';
import type { BatchNormScopeOptions } from '../zoo-net.js';

/** What MobileNet's arg scopes take. */
export interface MobilenetScopeOptions extends BatchNormScopeOptions {
  readonly isTraining?: boolean;
  /** The spread of the initial weights. */
  readonly stddev?: number;
  /** Depthwise kernels have so few weights that the papers leave them out of weight decay. */
  readonly regularizeDepthwise?: boolean;
}

const DEFAULTS: Required<MobilenetScopeOptions> = {
  isTraining: true,
  weightDecay: 4e-5,
  stddev: 0.09,
  regularizeDepthwise: false,
  batchNormDecay: 0.997,
  batchNormEpsilon: 0.001,
};

function scopeOf(settings: Required<MobilenetScopeOptions>): ArgScope {
  const { isTraining, stddev, batchNormDecay: decay, batchNormEpsilon: epsilon } = settings;
  const weightsRegularizer = l2Regularizer(settings.weightDecay);
  const shared = {
    weightsInitializer: truncatedNormalInitializer({ stddev }),
    normalizerFn: batchNorm,
    activationFn: relu6,
  };
  return argScope([batchNorm, dropout], { isTraining, decay, epsilon, scale: true }, () =>
    argScope([conv2d, separableConv2d], { ...shared, weightsRegularizer }, () =>
      argScope([separableConv2d], settings.regularizeDepthwise ? {} : { weightsRegularizer: null }),
    ),
  );
}

/** The arg scope of MobileNet v1. */
export function mobilenetV1ArgScope(options: MobilenetScopeOptions = {}): ArgScope {
  return scopeOf(withDefaults('mobilenetV1ArgScope', options, { ...DEFAULTS, batchNormDecay: 0.9997 }));
}

/** The arg scope of MobileNet v2 and v3. They need none for inference. */
export function mobilenetTrainingScope(options: MobilenetScopeOptions = {}): ArgScope {
  return scopeOf(withDefaults('mobilenetTrainingScope', options, DEFAULTS));
}

/** What the zoo's entries have in common. */
export const MOBILENET_ENTRY = {
  imageSize: 224,
  minImageSize: 1,
  preprocessing: 'inception',
  weightDecay: DEFAULTS.weightDecay,
} as const;

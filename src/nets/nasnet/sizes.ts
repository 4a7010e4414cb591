import {
  type ArgScope,
  argScope,
  batchNorm,
  conv2d,
  fullyConnected,
  l2Regularizer,
  separableConv2d,
  varianceScalingInitializer,
} from '../../layers/index.js';
import { withDefaults } from '../../layers/option-names.js';
import { type BatchNormScopeOptions, zooNet } from '../zoo-net.js';
import { NORMAL, PROGRESSIVE, REDUCTION } from './cell.js';
import { auxScope, searchedNet } from './nasnet.js';

const NASNET_A = { stem: 'imagenet', normal: NORMAL, reduction: REDUCTION } as const;
const PNASNET_5 = { stem: 'imagenet', normal: PROGRESSIVE } as const;

const CIFAR = {
  numCells: 18,
  numConvFilters: 32,
  stemMultiplier: 3,
  dropPathKeepProb: 0.6,
  totalTrainingSteps: 937_500,
};
const MOBILE = {
  numCells: 12,
  numConvFilters: 44,
  stemMultiplier: 1,
  dropPathKeepProb: 1,
  totalTrainingSteps: 250_000,
};
const LARGE = { ...MOBILE, numCells: 18, numConvFilters: 168, stemMultiplier: 3, dropPathKeepProb: 0.7 };
const P_MOBILE = { ...MOBILE, numCells: 9, numConvFilters: 54 };
const P_LARGE = { ...LARGE, numCells: 12, numConvFilters: 216, dropPathKeepProb: 0.6 };

/** NASNet-A (6 @ 768): Zoph et al., "Learning transferable architectures" (2017). */
export const nasnetCifar = searchedNet(
  'nasnetCifar',
  { ...NASNET_A, stem: 'cifar' },
  { ...CIFAR, numClasses: 10, dropoutKeepProb: 1 },
);
/** NASNet-A (4 @ 1056). */
export const nasnetMobile = searchedNet('nasnetMobile', NASNET_A, MOBILE);
/** NASNet-A (6 @ 4032). */
export const nasnetLarge = searchedNet('nasnetLarge', { ...NASNET_A, skipsReduction: true }, LARGE);
/** PNASNet-5 (N = 3, F = 54): Liu et al., "Progressive neural architecture search" (2017). */
export const pnasnetMobile = searchedNet('pnasnetMobile', PNASNET_5, P_MOBILE);
/** PNASNet-5 (N = 4, F = 216). */
export const pnasnetLarge = searchedNet('pnasnetLarge', PNASNET_5, P_LARGE);

/** Cells place their own activations and batch norms, so the layers have neither. */
function searchedScope(name: string, defaults: Required<BatchNormScopeOptions>) {
  return (options: BatchNormScopeOptions = {}): ArgScope => {
    const { weightDecay, batchNormDecay: decay, batchNormEpsilon: epsilon } = withDefaults(name, options, defaults);
    const shared = {
      activationFn: null,
      weightsInitializer: varianceScalingInitializer({ mode: 'FAN_OUT' }),
      weightsRegularizer: l2Regularizer(weightDecay),
    };
    return argScope([conv2d, separableConv2d], { ...shared, biasesInitializer: null }, () =>
      argScope([fullyConnected], { ...shared, scope: 'FC' }, () =>
        argScope([batchNorm], { decay, epsilon, scale: true }),
      ),
    );
  };
}

const CIFAR_SCOPE = { weightDecay: 5e-4, batchNormDecay: 0.9, batchNormEpsilon: 1e-5 };
const MOBILE_SCOPE = { weightDecay: 4e-5, batchNormDecay: 0.9997, batchNormEpsilon: 0.001 };
const LARGE_SCOPE = { ...MOBILE_SCOPE, weightDecay: 5e-5 };

/** The arg scope of `nasnetCifar`. */
export const nasnetCifarArgScope = searchedScope('nasnetCifarArgScope', CIFAR_SCOPE);
/** The arg scope of `nasnetMobile`. */
export const nasnetMobileArgScope = searchedScope('nasnetMobileArgScope', MOBILE_SCOPE);
/** The arg scope of `nasnetLarge`. */
export const nasnetLargeArgScope = searchedScope('nasnetLargeArgScope', LARGE_SCOPE);
/** The arg scope of both PNASNets. */
export const pnasnetArgScope = searchedScope('pnasnetArgScope', MOBILE_SCOPE);

const heads = ({ numCells }: { numCells: number }) => ['final_layer', auxScope(numCells)];

const IMAGENET = {
  imageSize: 224,
  minImageSize: 67,
  preprocessing: 'inception',
  weightDecay: MOBILE_SCOPE.weightDecay,
  firstWeights: 'conv0/weights',
} as const;

export const NASNETS = [
  zooNet({
    name: 'nasnet_cifar',
    net: nasnetCifar,
    argScope: nasnetCifarArgScope,
    imageSize: 32,
    minImageSize: 9,
    preprocessing: 'cifarnet',
    weightDecay: CIFAR_SCOPE.weightDecay,
    headScopes: heads(CIFAR),
    firstWeights: 'l1_stem_3x3/weights',
  }),
  zooNet({
    ...IMAGENET,
    name: 'nasnet_mobile',
    net: nasnetMobile,
    argScope: nasnetMobileArgScope,
    headScopes: heads(MOBILE),
  }),
  zooNet({
    ...IMAGENET,
    name: 'nasnet_large',
    net: nasnetLarge,
    argScope: nasnetLargeArgScope,
    imageSize: 331,
    weightDecay: LARGE_SCOPE.weightDecay,
    headScopes: heads(LARGE),
  }),
  zooNet({
    ...IMAGENET,
    name: 'pnasnet_mobile',
    net: pnasnetMobile,
    argScope: pnasnetArgScope,
    headScopes: heads(P_MOBILE),
  }),
  zooNet({
    ...IMAGENET,
    name: 'pnasnet_large',
    net: pnasnetLarge,
    argScope: pnasnetArgScope,
    imageSize: 331,
    headScopes: heads(P_LARGE),
  }),
];

export { alexnetV2, alexnetV2ArgScope } from './alexnet.js';
export { cifarnet, cifarnetArgScope } from './cifarnet.js';
export type { ConvScopeOptions } from './conv-scope.js';
export { type BuildFn, type DefineNetOptions, defineNet } from './define-net.js';
export type { BuildOptions, NetDefinition, NetOutput } from './definition.js';
export { type IdentifiedNet, identifyNet } from './identify.js';
export { inceptionArgScope } from './inception/family.js';
export { inceptionResnetV2, inceptionResnetV2ArgScope } from './inception/resnet-v2.js';
export { type InceptionV1Options, inceptionV1 } from './inception/v1.js';
export { type InceptionV2Options, inceptionV2 } from './inception/v2.js';
export { type InceptionV3Options, inceptionV3 } from './inception/v3.js';
export { type InceptionV4Options, inceptionV4 } from './inception/v4.js';
export { lenet, lenetArgScope } from './lenet.js';
export { type MobilenetScopeOptions, mobilenetTrainingScope, mobilenetV1ArgScope } from './mobilenet/arg-scope.js';
export type { InvertedNetOptions } from './mobilenet/inverted.js';
export { type MobilenetV1Options, mobilenetV1 } from './mobilenet/v1.js';
export { mobilenetV2 } from './mobilenet/v2.js';
export {
  mobilenetV3Large,
  mobilenetV3LargeMinimalistic,
  mobilenetV3Small,
  mobilenetV3SmallMinimalistic,
} from './mobilenet/v3.js';
export type { NasnetOptions } from './nasnet/nasnet.js';
export {
  nasnetCifar,
  nasnetCifarArgScope,
  nasnetLarge,
  nasnetLargeArgScope,
  nasnetMobile,
  nasnetMobileArgScope,
  pnasnetArgScope,
  pnasnetLarge,
  pnasnetMobile,
} from './nasnet/sizes.js';
export type { Net, NetOptions } from './net-function.js';
export { overfeat, overfeatArgScope } from './overfeat.js';
export type { PlainNetOptions } from './plain-net.js';
export { getNet, netNames, resolveNet } from './registry.js';
export {
  Block,
  type Conv2dSameOptions,
  conv2dSame,
  type StackBlocksOptions,
  stackBlocksDense,
  subsample,
} from './resnet/blocks.js';
export { type ResnetOptions, resnetArgScope, resnetV1, resnetV2 } from './resnet/resnet.js';
export {
  type ResnetBlockOptions,
  resnetTorch_18,
  resnetTorch_34,
  resnetTorch_50,
  resnetTorch_101,
  resnetTorch_152,
  resnetV1_18,
  resnetV1_34,
  resnetV1_50,
  resnetV1_101,
  resnetV1_152,
  resnetV1_200,
  resnetV1Block,
  resnetV2_18,
  resnetV2_34,
  resnetV2_50,
  resnetV2_101,
  resnetV2_152,
  resnetV2_200,
  resnetV2Block,
  type SizedResnetOptions,
} from './resnet/sizes.js';
export {
  type BasicUnitOptions,
  type BottleneckOptions,
  basicUnit,
  basicUnitV2,
  bottleneck,
  bottleneckV2,
} from './resnet/units.js';
export { tiny, tinyArgScope } from './tiny.js';
export { vgg16, vgg19, vggA, vggArgScope } from './vgg.js';
export type { BatchNormScopeOptions, WeightDecayOptions } from './zoo-net.js';

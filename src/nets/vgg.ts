import type { Tensor } from '../graph/tensor.js';
import { type ArgScope, conv2d, maxPool2d, repeat } from '../layers/index.js';
import { decayArgScope, PLAIN_WEIGHT_DECAY, plainNet } from './plain-net.js';
import { type WeightDecayOptions, zooNet } from './zoo-net.js';

const DEPTHS = [64, 128, 256, 512, 512];

/** `times` holds the number of 3×3 convolutions in each stage. */
function vgg(scope: string, times: readonly number[]) {
  const stage = (net: Tensor, depth: number, i: number) =>
    maxPool2d(repeat(net, times[i], conv2d, depth, 3, { scope: `conv${i + 1}` }), 2, { scope: `pool${i + 1}` });
  return plainNet(scope, { trunk: (images) => DEPTHS.reduce(stage, images), fc6: { depth: 4096, kernel: 7 } });
}

/** VGG 11: configuration A of Simonyan and Zisserman (2014). */
export const vggA = vgg('vgg_a', [1, 1, 2, 2, 2]);
/** VGG 16: configuration D. */
export const vgg16 = vgg('vgg_16', [2, 2, 3, 3, 3]);
/** VGG 19: configuration E. */
export const vgg19 = vgg('vgg_19', [2, 2, 4, 4, 4]);

/** VGG's weight decay. */
export function vggArgScope(options: WeightDecayOptions = {}): ArgScope {
  return decayArgScope('vggArgScope', options);
}

export const VGGS = Object.entries({ vgg_a: vggA, vgg_16: vgg16, vgg_19: vgg19 }).map(([name, net]) =>
  zooNet({
    name,
    net,
    argScope: vggArgScope,
    imageSize: 224,
    minImageSize: 224,
    preprocessing: 'vgg',
    weightDecay: PLAIN_WEIGHT_DECAY,
    headScopes: [`${name}/fc8`],
    firstWeights: `${name}/conv1/conv1_1/weights`,
  }),
);

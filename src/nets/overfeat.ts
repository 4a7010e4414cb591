import { type ArgScope, constantInitializer, conv2d, maxPool2d, truncatedNormalInitializer } from '../layers/index.js';
import { decayArgScope, PLAIN_WEIGHT_DECAY, plainNet } from './plain-net.js';
import { type WeightDecayOptions, zooNet } from './zoo-net.js';

/** OverFeat's weight decay. */
export function overfeatArgScope(options: WeightDecayOptions = {}): ArgScope {
  return decayArgScope('overfeatArgScope', options);
}

/** The fast model of Sermanet et al. (2013). */
export const overfeat = plainNet('overfeat', {
  trunk(images) {
    let net = conv2d(images, 64, 11, { stride: 4, padding: 'VALID', scope: 'conv1' });
    net = maxPool2d(net, 2, { scope: 'pool1' });
    net = conv2d(net, 256, 5, { padding: 'VALID', scope: 'conv2' });
    net = maxPool2d(net, 2, { scope: 'pool2' });
    for (const [i, depth] of [512, 1024, 1024].entries()) net = conv2d(net, depth, 3, { scope: `conv${i + 3}` });
    return maxPool2d(net, 2, { scope: 'pool5' });
  },
  fc6: { depth: 3072, kernel: 6 },
  top: {
    weightsInitializer: truncatedNormalInitializer({ stddev: 0.005 }),
    biasesInitializer: constantInitializer(0.1),
  },
});

export const OVERFEAT = zooNet({
  name: 'overfeat',
  net: overfeat,
  argScope: overfeatArgScope,
  imageSize: 231,
  minImageSize: 231,
  preprocessing: 'inception',
  weightDecay: PLAIN_WEIGHT_DECAY,
  headScopes: ['overfeat/fc8'],
  firstWeights: 'overfeat/conv1/weights',
});

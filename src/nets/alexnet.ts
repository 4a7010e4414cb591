import {
  type ArgScope,
  argScope,
  constantInitializer,
  conv2d,
  fullyConnected,
  maxPool2d,
  truncatedNormalInitializer,
} from '../layers/index.js';
import { decayArgScope, PLAIN_WEIGHT_DECAY, plainNet } from './plain-net.js';
import { type WeightDecayOptions, zooNet } from './zoo-net.js';

/** AlexNet's weight decay and positive biases. */
export function alexnetV2ArgScope(options: WeightDecayOptions = {}): ArgScope {
  return argScope(decayArgScope('alexnetV2ArgScope', options), () =>
    argScope([conv2d, fullyConnected], { biasesInitializer: constantInitializer(0.1) }),
  );
}

/** The single-column AlexNet of Krizhevsky's "One weird trick" (2014). */
export const alexnetV2 = plainNet('alexnet_v2', {
  trunk(images) {
    let net = conv2d(images, 64, 11, { stride: 4, padding: 'VALID', scope: 'conv1' });
    net = maxPool2d(net, 3, { scope: 'pool1' });
    net = conv2d(net, 192, 5, { scope: 'conv2' });
    net = maxPool2d(net, 3, { scope: 'pool2' });
    for (const [i, depth] of [384, 384, 256].entries()) net = conv2d(net, depth, 3, { scope: `conv${i + 3}` });
    return maxPool2d(net, 3, { scope: 'pool5' });
  },
  fc6: { depth: 4096, kernel: 5 },
  top: {
    weightsInitializer: truncatedNormalInitializer({ stddev: 0.005 }),
    biasesInitializer: constantInitializer(0.1),
  },
});

export const ALEXNET = zooNet({
  name: 'alexnet_v2',
  net: alexnetV2,
  argScope: alexnetV2ArgScope,
  imageSize: 224,
  minImageSize: 195,
  preprocessing: 'inception',
  weightDecay: PLAIN_WEIGHT_DECAY,
  headScopes: ['alexnet_v2/fc8'],
  firstWeights: 'alexnet_v2/conv1/weights',
});

import { separableConv2d, truncatedNormalInitializer } from '../../layers/index.js';
import { type DepthOptions, scaling } from '../depths.js';
import { pooledHead, SPATIAL_DEFAULTS, type SpatialOptions } from '../heads.js';
import { netFunction } from '../net-function.js';
import { zooNet } from '../zoo-net.js';
import { INCEPTION_DEFAULTS, INCEPTION_ENTRY, type InceptionOptions } from './family.js';
import { avgPool, buildSteps, conv, maxPool, mixed, type Step } from './steps.js';

/** The options of `inceptionV2`. */
export interface InceptionV2Options extends InceptionOptions, SpatialOptions, DepthOptions {}

const spread = (stddev: number) => ({ weightsInitializer: truncatedNormalInitializer({ stddev }) });
const bottleneck = (depth: number) => conv('0a', depth, 1, spread(0.09));

/** Its depthwise part has at most 8 filters for each colour, and no more in all than the layer has outputs. */
const SEPARABLE_ROOT: Step = {
  name: 'Conv2d_1a_7x7',
  build(x, scale) {
    const depthMultiplier = Math.min(Math.floor(scale(64) / 3), 8);
    return separableConv2d(x, scale(64), 7, { ...spread(1), depthMultiplier, stride: 2, scope: this.name });
  },
};

/** The columns of the paper's figure 5. */
function inception(
  tag: string,
  [single, reduce, deep, reduceDouble, double, projection]: readonly number[],
  pool = avgPool,
) {
  return mixed(tag, [
    [conv('0a', single, 1)],
    [bottleneck(reduce), conv('0b', deep, 3)],
    [bottleneck(reduceDouble), conv('0b', double, 3), conv('0c', double, 3)],
    [pool('0a', 3), conv('0b', projection, 1, spread(0.1))],
  ]);
}

function reduction(tag: string, [reduce, deep, reduceDouble, double]: readonly number[]) {
  return mixed(tag, [
    [bottleneck(reduce), conv('1a', deep, 3, { stride: 2 })],
    [bottleneck(reduceDouble), conv('0b', double, 3), conv('1a', double, 3, { stride: 2 })],
    [maxPool('1a', 3, { stride: 2 })],
  ]);
}

const TRUNK = [
  SEPARABLE_ROOT,
  maxPool('2a', 3, { stride: 2 }),
  conv('2b', 64, 1, spread(0.1)),
  conv('2c', 192, 3),
  maxPool('3a', 3, { stride: 2 }),
  inception('3b', [64, 64, 64, 64, 96, 32]),
  inception('3c', [64, 64, 96, 64, 96, 64]),
  reduction('4a', [128, 160, 64, 96]),
  inception('4b', [224, 64, 96, 96, 128, 128]),
  inception('4c', [192, 96, 128, 96, 128, 128]),
  inception('4d', [160, 128, 160, 128, 160, 96]),
  inception('4e', [96, 128, 192, 160, 192, 96]),
  reduction('5a', [128, 192, 192, 256]),
  inception('5b', [352, 192, 320, 160, 224, 128]),
  inception('5c', [352, 192, 320, 192, 224, 128], maxPool),
];

/** BN-Inception: Ioffe and Szegedy, "Batch normalization" (2015). */
export const inceptionV2 = netFunction<InceptionV2Options>(
  'inceptionV2',
  { ...INCEPTION_DEFAULTS, ...SPATIAL_DEFAULTS, depthMultiplier: 1, minDepth: 16, scope: 'InceptionV2' },
  (images, settings, mark) =>
    pooledHead(buildSteps(images, TRUNK, { mark, scale: scaling(settings) }), 7, settings, mark, 'PreLogits'),
);

export const INCEPTION_V2 = zooNet({
  ...INCEPTION_ENTRY,
  name: 'inception_v2',
  net: inceptionV2,
  imageSize: 224,
  minImageSize: 1,
  headScopes: ['InceptionV2/Logits'],
  firstWeights: 'InceptionV2/Conv2d_1a_7x7/depthwise_weights',
});

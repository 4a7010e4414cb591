import { variableScope } from '../../graph/scopes.js';
import type { Tensor } from '../../graph/tensor.js';
import { conv2d, truncatedNormalInitializer } from '../../layers/index.js';
import { type DepthOptions, type Scaling, scaling } from '../depths.js';
import { convLogits, pooledHead, SPATIAL_DEFAULTS, type SpatialOptions } from '../heads.js';
import { netFunction } from '../net-function.js';
import { zooNet } from '../zoo-net.js';
import {
  type AuxLogitsOptions,
  auxFeatures,
  INCEPTION_DEFAULTS,
  INCEPTION_ENTRY,
  type InceptionOptions,
  sizeOfAuxKernel,
} from './family.js';
import { avgPool, buildSteps, conv, fork, maxPool, mixed, REDUCE, VALID } from './steps.js';

/** The options of `inceptionV3`. */
export interface InceptionV3Options extends InceptionOptions, SpatialOptions, DepthOptions, AuxLogitsOptions {}

/** From 299×299 to 35×35. */
export const V3_STEM = [
  conv('1a', 32, 3, REDUCE),
  conv('2a', 32, 3, VALID),
  conv('2b', 64, 3),
  maxPool('3a', 3, REDUCE),
  conv('3b', 80, 1),
  conv('4a', 192, 3, VALID),
  maxPool('5a', 3, REDUCE),
];

function grid35(tag: string, projection: number) {
  return mixed(tag, [
    [conv('0a', 64, 1)],
    tag === '5c'
      ? [conv('0b', 48, 1), conv('0c', 64, 5, { scope: 'Conv_1_0c_5x5' })]
      : [conv('0a', 48, 1), conv('0b', 64, 5)],
    [conv('0a', 64, 1), conv('0b', 96, 3), conv('0c', 96, 3)],
    [avgPool('0a', 3), conv('0b', projection, 1)],
  ]);
}

/** Figure 6: 7×7 convolutions as 1×7 and 7×1. */
function grid17(tag: string, inner: number) {
  return mixed(tag, [
    [conv('0a', 192, 1)],
    [conv('0a', inner, 1), conv('0b', inner, [1, 7]), conv('0c', 192, [7, 1])],
    [
      conv('0a', inner, 1),
      conv('0b', inner, [7, 1]),
      conv('0c', inner, [1, 7]),
      conv('0d', inner, [7, 1]),
      conv('0e', 192, [1, 7]),
    ],
    [avgPool('0a', 3), conv('0b', 192, 1)],
  ]);
}

/** Figure 7: filter banks that widen. */
function grid8(tag: string) {
  return mixed(tag, [
    [conv('0a', 320, 1)],
    [conv('0a', 384, 1), fork(conv('0b', 384, [1, 3]), conv(tag === '7b' ? '0b' : '0c', 384, [3, 1]))],
    [conv('0a', 448, 1), conv('0b', 384, 3), fork(conv('0c', 384, [1, 3]), conv('0d', 384, [3, 1]))],
    [avgPool('0a', 3), conv('0b', 192, 1)],
  ]);
}

const MISNAMED_REDUCE = { ...REDUCE, scope: 'Conv2d_1a_1x1' };

const LOWER = [
  ...V3_STEM,
  grid35('5b', 32),
  grid35('5c', 64),
  grid35('5d', 64),
  mixed('6a', [
    [conv('1a', 384, 3, MISNAMED_REDUCE)],
    [conv('0a', 64, 1), conv('0b', 96, 3), conv('1a', 96, 3, MISNAMED_REDUCE)],
    [maxPool('1a', 3, REDUCE)],
  ]),
  grid17('6b', 128),
  grid17('6c', 160),
  grid17('6d', 160),
  grid17('6e', 192),
];

const UPPER = [
  mixed('7a', [
    [conv('0a', 192, 1), conv('1a', 320, 3, REDUCE)],
    [conv('0a', 192, 1), conv('0b', 192, [1, 7]), conv('0c', 192, [7, 1]), conv('1a', 192, 3, REDUCE)],
    [maxPool('1a', 3, REDUCE)],
  ]),
  grid8('7b'),
  grid8('7c'),
];

function auxLogits(x: Tensor, numClasses: number, scale: Scaling, spatialSqueeze: boolean): Tensor {
  const features = auxFeatures(x, scale(128));
  const [height, width] = features.shape.slice(1, 3).map((side) => Math.min(side ?? 5, 5));
  const hidden = conv2d(features, scale(768), [height, width], {
    ...VALID,
    weightsInitializer: truncatedNormalInitializer({ stddev: 0.01 }),
    scope: `Conv2d_2a_${height}x${width}`,
  });
  const weightsInitializer = truncatedNormalInitializer({ stddev: 0.001 });
  return convLogits(hidden, numClasses, { weightsInitializer, spatialSqueeze, scope: 'Conv2d_2b_1x1' });
}

/** Szegedy et al., "Rethinking the Inception architecture" (2015). */
export const inceptionV3 = netFunction<InceptionV3Options>(
  'inceptionV3',
  {
    ...INCEPTION_DEFAULTS,
    ...SPATIAL_DEFAULTS,
    depthMultiplier: 1,
    minDepth: 16,
    createAuxLogits: true,
    scope: 'InceptionV3',
  },
  (images, settings, mark) => {
    const { numClasses, createAuxLogits, spatialSqueeze } = settings;
    const scale = scaling(settings);
    const middle = buildSteps(images, LOWER, { mark, scale });
    const features = buildSteps(middle, UPPER, { mark, scale });
    if (numClasses && createAuxLogits) {
      variableScope('AuxLogits', () => mark('AuxLogits', auxLogits(middle, numClasses, scale, spatialSqueeze)));
    }
    return pooledHead(features, 8, settings, mark, 'PreLogits');
  },
);

export const INCEPTION_V3 = zooNet({
  ...INCEPTION_ENTRY,
  name: 'inception_v3',
  net: inceptionV3,
  imageSize: 299,
  minImageSize: 107,
  headScopes: ['InceptionV3/Logits', 'InceptionV3/AuxLogits'],
  firstWeights: 'InceptionV3/Conv2d_1a_3x3/weights',
  imageSizeOf: (shapes) =>
    sizeOfAuxKernel(
      [1, 2, 3, 4].map((k) => shapes.get(`InceptionV3/AuxLogits/Conv2d_2a_${k}x${k}/weights`)).find(Boolean),
    ),
});

import { netFunction } from '../net-function.js';
import { zooNet } from '../zoo-net.js';
import {
  type AuxLogitsOptions,
  denseAuxLogits,
  denseHead,
  INCEPTION_DEFAULTS,
  INCEPTION_ENTRY,
  type InceptionOptions,
  sizeOfAuxKernel,
} from './family.js';
import { avgPool, type Branch, buildSteps, conv, fork, maxPool, mixed, REDUCE, VALID } from './steps.js';

/** The options of `inceptionV4`. */
export interface InceptionV4Options extends InceptionOptions, AuxLogitsOptions {}

/** Figure 3. */
const STEM = [
  conv('1a', 32, 3, REDUCE),
  conv('2a', 32, 3, VALID),
  conv('2b', 64, 3),
  mixed('3a', [[maxPool('0a', 3, REDUCE)], [conv('0a', 96, 3, REDUCE)]]),
  mixed('4a', [
    [conv('0a', 64, 1), conv('1a', 96, 3, VALID)],
    [conv('0a', 64, 1), conv('0b', 64, [1, 7]), conv('0c', 64, [7, 1]), conv('1a', 96, 3, VALID)],
  ]),
  mixed('5a', [[conv('1a', 192, 3, REDUCE)], [maxPool('1a', 3, REDUCE)]]),
];

const INCEPTION_A = [
  [conv('0a', 96, 1)],
  [conv('0a', 64, 1), conv('0b', 96, 3)],
  [conv('0a', 64, 1), conv('0b', 96, 3), conv('0c', 96, 3)],
  [avgPool('0a', 3), conv('0b', 96, 1)],
];

/** Figure 7, with the filter counts of table 1. */
export function reductionA(k: number, l: number, m: number, n: number): Branch[] {
  return [
    [conv('1a', n, 3, REDUCE)],
    [conv('0a', k, 1), conv('0b', l, 3), conv('1a', m, 3, REDUCE)],
    [maxPool('1a', 3, REDUCE)],
  ];
}

const INCEPTION_B = [
  [conv('0a', 384, 1)],
  [conv('0a', 192, 1), conv('0b', 224, [1, 7]), conv('0c', 256, [7, 1])],
  [
    conv('0a', 192, 1),
    conv('0b', 192, [7, 1]),
    conv('0c', 224, [1, 7]),
    conv('0d', 224, [7, 1]),
    conv('0e', 256, [1, 7]),
  ],
  [avgPool('0a', 3), conv('0b', 128, 1)],
];

const REDUCTION_B = [
  [conv('0a', 192, 1), conv('1a', 192, 3, REDUCE)],
  [conv('0a', 256, 1), conv('0b', 256, [1, 7]), conv('0c', 320, [7, 1]), conv('1a', 320, 3, REDUCE)],
  [maxPool('1a', 3, REDUCE)],
];

const INCEPTION_C = [
  [conv('0a', 256, 1)],
  [conv('0a', 384, 1), fork(conv('0b', 256, [1, 3]), conv('0c', 256, [3, 1]))],
  [
    conv('0a', 384, 1),
    conv('0b', 448, [3, 1]),
    conv('0c', 512, [1, 3]),
    fork(conv('0d', 256, [1, 3]), conv('0e', 256, [3, 1])),
  ],
  [avgPool('0a', 3), conv('0b', 256, 1)],
];

const LOWER = [
  ...STEM,
  ...['5b', '5c', '5d', '5e'].map((tag) => mixed(tag, INCEPTION_A)),
  mixed('6a', reductionA(192, 224, 256, 384)),
  ...['6b', '6c', '6d', '6e', '6f', '6g', '6h'].map((tag) => mixed(tag, INCEPTION_B)),
];
const UPPER = [mixed('7a', REDUCTION_B), ...['7b', '7c', '7d'].map((tag) => mixed(tag, INCEPTION_C))];

/** Szegedy et al., "Inception-v4, Inception-ResNet and the impact of residual connections" (2016). */
export const inceptionV4 = netFunction<InceptionV4Options>(
  'inceptionV4',
  { ...INCEPTION_DEFAULTS, numClasses: 1001, createAuxLogits: true, scope: 'InceptionV4' },
  (images, { numClasses, createAuxLogits }, mark) => {
    const middle = buildSteps(images, LOWER, { mark });
    const features = buildSteps(middle, UPPER, { mark });
    if (numClasses && createAuxLogits) {
      mark('AuxLogits', denseAuxLogits(middle, numClasses, { hidden: 'Conv2d_2a', logits: 'Aux_logits' }));
    }
    return denseHead(features, numClasses, mark);
  },
);

export const INCEPTION_V4 = zooNet({
  ...INCEPTION_ENTRY,
  name: 'inception_v4',
  net: inceptionV4,
  imageSize: 299,
  minImageSize: 107,
  headScopes: ['InceptionV4/Logits', 'InceptionV4/AuxLogits'],
  firstWeights: 'InceptionV4/Conv2d_1a_3x3/weights',
  imageSizeOf: (shapes) => sizeOfAuxKernel(shapes.get('InceptionV4/AuxLogits/Conv2d_2a/weights')),
});

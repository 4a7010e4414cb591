import { add, mul, relu } from '../../graph/ops/index.js';
import { variableScope } from '../../graph/scopes.js';
import type { Tensor } from '../../graph/tensor.js';
import { type ArgScope, argScope, conv2d, fullyConnected, l2Regularizer } from '../../layers/index.js';
import { withDefaults } from '../../layers/option-names.js';
import { type ConvScopeOptions, convScope } from '../conv-scope.js';
import { depthOf } from '../depths.js';
import { LINEAR } from '../heads.js';
import { netFunction } from '../net-function.js';
import { zooNet } from '../zoo-net.js';
import {
  denseAuxLogits,
  denseHead,
  INCEPTION_DEFAULTS,
  INCEPTION_ENTRY,
  INCEPTION_SCOPE,
  sizeOfAuxKernel,
} from './family.js';
import { avgPool, type Branch, buildSteps, conv, joinBranches, maxPool, mixed, REDUCE } from './steps.js';
import { V3_STEM } from './v3.js';
import { type InceptionV4Options, reductionA } from './v4.js';

const single = (depth: number) => [conv('', depth, 1, { scope: 'Conv2d_1x1' })];

const STEM = [
  ...V3_STEM,
  mixed('5b', [
    single(96),
    [conv('0a', 48, 1), conv('0b', 64, 5)],
    [conv('0a', 64, 1), conv('0b', 96, 3), conv('0c', 96, 3)],
    [avgPool('0a', 3), conv('0b', 64, 1)],
  ]),
];

/** The branches of the residual blocks, named after the side of their grid. */
const BLOCKS = {
  block35: [
    single(32),
    [conv('0a', 32, 1), conv('0b', 32, 3)],
    [conv('0a', 32, 1), conv('0b', 48, 3), conv('0c', 64, 3)],
  ],
  block17: [single(192), [conv('0a', 128, 1), conv('0b', 160, [1, 7]), conv('0c', 192, [7, 1])]],
  block8: [single(192), [conv('0a', 192, 1), conv('0b', 224, [1, 3]), conv('0c', 256, [3, 1])]],
};

const REDUCTION_A = mixed('6a', reductionA(256, 256, 384, 384));

const REDUCTION_B = mixed('7a', [
  [conv('0a', 256, 1), conv('1a', 384, 3, REDUCE)],
  [conv('0a', 256, 1), conv('1a', 288, 3, REDUCE)],
  [conv('0a', 256, 1), conv('0b', 288, 3), conv('1a', 320, 3, REDUCE)],
  [maxPool('1a', 3, REDUCE)],
]);

function residual(x: Tensor, branches: readonly Branch[]): Tensor {
  return conv2d(joinBranches(x, branches), depthOf(x), 1, { ...LINEAR, scope: 'Conv2d_1x1' });
}

/** A run of blocks whose residuals are scaled down, which keeps training stable (the paper's section 3.3). */
function blocks(x: Tensor, scope: string, kind: keyof typeof BLOCKS, times: number, scale: number): Tensor {
  let net = x;
  for (let i = 1; i <= times; i++) {
    net = variableScope(`${scope}/${kind}_${i}`, () => relu(add(net, mul(residual(net, BLOCKS[kind]), scale))));
  }
  return net;
}

/** Like Inception's, but with Xavier weights, and decay on biases too. */
export function inceptionResnetV2ArgScope(options: ConvScopeOptions = {}): ArgScope {
  const settings = withDefaults('inceptionResnetV2ArgScope', options, INCEPTION_SCOPE);
  return argScope(convScope(settings), () =>
    argScope([conv2d, fullyConnected], { biasesRegularizer: l2Regularizer(settings.weightDecay) }),
  );
}

/** The residual net of the Inception v4 paper. */
export const inceptionResnetV2 = netFunction<InceptionV4Options>(
  'inceptionResnetV2',
  { ...INCEPTION_DEFAULTS, numClasses: 1001, createAuxLogits: true, scope: 'InceptionResnetV2' },
  (images, { numClasses, createAuxLogits }, mark) => {
    let net = buildSteps(images, STEM, { mark });
    net = blocks(net, 'Repeat', 'block35', 10, 0.17);
    net = buildSteps(net, [REDUCTION_A], { mark });
    const middle = mark('PreAuxLogits', blocks(net, 'Repeat_1', 'block17', 20, 0.1));
    net = buildSteps(middle, [REDUCTION_B], { mark });
    net = blocks(net, 'Repeat_2', 'block8', 9, 0.2);
    net = variableScope('Block8', () => add(net, residual(net, BLOCKS.block8)));
    net = buildSteps(net, [conv('7b', 1536, 1)], { mark });
    if (numClasses && createAuxLogits) {
      mark('AuxLogits', denseAuxLogits(middle, numClasses, { hidden: 'Conv2d_2a_5x5', logits: 'Logits' }));
    }
    return denseHead(net, numClasses, mark);
  },
);

export const INCEPTION_RESNET_V2 = zooNet({
  ...INCEPTION_ENTRY,
  name: 'inception_resnet_v2',
  net: inceptionResnetV2,
  argScope: inceptionResnetV2ArgScope,
  imageSize: 299,
  minImageSize: 107,
  headScopes: ['InceptionResnetV2/Logits', 'InceptionResnetV2/AuxLogits'],
  firstWeights: 'InceptionResnetV2/Conv2d_1a_3x3/weights',
  imageSizeOf: (shapes) => sizeOfAuxKernel(shapes.get('InceptionResnetV2/AuxLogits/Conv2d_2a_5x5/weights')),
});

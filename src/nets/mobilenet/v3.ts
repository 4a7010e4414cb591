import { add, mul, relu, relu6 } from '../../graph/ops/index.js';
import type { ActivationFn } from '../../layers/index.js';
import { spatialMean } from '../heads.js';
import { zooNet } from '../zoo-net.js';
import { MOBILENET_ENTRY, mobilenetTrainingScope } from './arg-scope.js';
import { invertedNet, invertedResidual, type MobileLayer, plainConv } from './inverted.js';

const hardSwish: ActivationFn = (x) => mul(mul(x, relu6(add(x, 3))), 1 / 6);

type Row = readonly [
  kernel: number,
  inner: number,
  depth: number,
  excite: boolean,
  activation: 'RE' | 'HS',
  stride: number,
];

/** Table 1. */
const LARGE: readonly Row[] = [
  [3, 16, 16, false, 'RE', 1],
  [3, 64, 24, false, 'RE', 2],
  [3, 72, 24, false, 'RE', 1],
  [5, 72, 40, true, 'RE', 2],
  [5, 120, 40, true, 'RE', 1],
  [5, 120, 40, true, 'RE', 1],
  [3, 240, 80, false, 'HS', 2],
  [3, 200, 80, false, 'HS', 1],
  [3, 184, 80, false, 'HS', 1],
  [3, 184, 80, false, 'HS', 1],
  [3, 480, 112, true, 'HS', 1],
  [3, 672, 112, true, 'HS', 1],
  [5, 672, 160, true, 'HS', 2],
  [5, 960, 160, true, 'HS', 1],
  [5, 960, 160, true, 'HS', 1],
];

/** Table 2. */
const SMALL: readonly Row[] = [
  [3, 16, 16, true, 'RE', 2],
  [3, 72, 24, false, 'RE', 2],
  [3, 88, 24, false, 'RE', 1],
  [5, 96, 40, true, 'HS', 2],
  [5, 240, 40, true, 'HS', 1],
  [5, 240, 40, true, 'HS', 1],
  [5, 120, 48, true, 'HS', 1],
  [5, 144, 48, true, 'HS', 1],
  [5, 288, 96, true, 'HS', 2],
  [5, 576, 96, true, 'HS', 1],
  [5, 576, 96, true, 'HS', 1],
];

const ROOT_DEPTH = 16;

/** A minimalistic net keeps the depths, but has no 5×5 kernels, squeeze-and-excitation or hard swish. */
function layers(rows: readonly Row[], [wide, last]: [number, number], kind: 'full' | 'minimalistic'): MobileLayer[] {
  const full = kind === 'full';
  const swish = full ? hardSwish : relu;
  const blocks = rows.map(([kernel, inner, depth, excite, activation, stride], i) =>
    invertedResidual({
      expansion: inner / (i === 0 ? ROOT_DEPTH : rows[i - 1][2]),
      depth,
      stride,
      kernel: full ? kernel : 3,
      excite: full && excite,
      activationFn: activation === 'HS' ? swish : relu,
    }),
  );
  return [
    plainConv(ROOT_DEPTH, 3, { stride: 2, activationFn: swish }),
    ...blocks,
    plainConv(wide, 1, { activationFn: swish }),
    spatialMean,
    plainConv(last, 1, { activationFn: swish, normalizerFn: null }),
  ];
}

const SCOPE = 'MobilenetV3';

/** Howard et al., "Searching for MobileNetV3" (2019). */
export const mobilenetV3Large = invertedNet('mobilenetV3Large', SCOPE, layers(LARGE, [960, 1280], 'full'));
/** The same paper's net for slower devices. */
export const mobilenetV3Small = invertedNet('mobilenetV3Small', SCOPE, layers(SMALL, [576, 1024], 'full'));
/** The large net with only the ops that every accelerator runs well. */
export const mobilenetV3LargeMinimalistic = invertedNet(
  'mobilenetV3LargeMinimalistic',
  SCOPE,
  layers(LARGE, [960, 1280], 'minimalistic'),
);
/** The small net with only the ops that every accelerator runs well. */
export const mobilenetV3SmallMinimalistic = invertedNet(
  'mobilenetV3SmallMinimalistic',
  SCOPE,
  layers(SMALL, [576, 1024], 'minimalistic'),
);

export const MOBILENETS_V3 = Object.entries({
  large: mobilenetV3Large,
  small: mobilenetV3Small,
  large_minimalistic: mobilenetV3LargeMinimalistic,
  small_minimalistic: mobilenetV3SmallMinimalistic,
}).map(([kind, net]) =>
  zooNet({
    ...MOBILENET_ENTRY,
    name: `mobilenet_v3_${kind}`,
    net,
    argScope: mobilenetTrainingScope,
    headScopes: [`${SCOPE}/Logits`],
    firstWeights: `${SCOPE}/Conv/weights`,
  }),
);

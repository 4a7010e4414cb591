import { relu6 } from '../../graph/ops/index.js';
import { variantOf } from '../net-function.js';
import { zooNet } from '../zoo-net.js';
import { MOBILENET_ENTRY, mobilenetTrainingScope } from './arg-scope.js';
import { invertedNet, invertedResidual, plainConv } from './inverted.js';

/** Table 2: expansion, depth, number of blocks, and the stride of the first. */
const STAGES = [
  [1, 16, 1, 1],
  [6, 24, 2, 2],
  [6, 32, 3, 2],
  [6, 64, 4, 2],
  [6, 96, 3, 1],
  [6, 160, 3, 2],
  [6, 320, 1, 1],
];

function stage([expansion, depth, times, stride]: readonly number[]) {
  const block = { expansion, depth, kernel: 3, activationFn: relu6, divisibleBy: expansion === 1 ? 1 : 8 };
  return Array.from({ length: times }, (_, i) => invertedResidual({ ...block, stride: i === 0 ? stride : 1 }));
}

/** Sandler et al., "MobileNetV2: inverted residuals and linear bottlenecks" (2018). */
export const mobilenetV2 = invertedNet('mobilenetV2', 'MobilenetV2', [
  plainConv(32, 3, { stride: 2, activationFn: relu6 }),
  ...STAGES.flatMap(stage),
  plainConv(1280, 1, { activationFn: relu6 }),
]);

const WIDTHS = { '': 1, _140: 1.4, _035: 0.35 };

export const MOBILENETS_V2 = Object.entries(WIDTHS).map(([suffix, depthMultiplier]) =>
  zooNet({
    ...MOBILENET_ENTRY,
    name: `mobilenet_v2${suffix}`,
    net: variantOf(mobilenetV2, { depthMultiplier, finegrainClassificationMode: true }),
    argScope: mobilenetTrainingScope,
    headScopes: ['MobilenetV2/Logits'],
    firstWeights: 'MobilenetV2/Conv/weights',
  }),
);

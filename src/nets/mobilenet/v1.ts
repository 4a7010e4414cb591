import { conv2d, separableConv2d } from '../../layers/index.js';
import { StrideBudget } from '../atrous.js';
import { type DepthOptions, scaling } from '../depths.js';
import { pooledHead, SPATIAL_DEFAULTS, type SpatialOptions } from '../heads.js';
import { type FinalEndpointOptions, NET_DEFAULTS, type NetOptions, netFunction, variantOf } from '../net-function.js';
import { zooNet } from '../zoo-net.js';
import { MOBILENET_ENTRY, mobilenetV1ArgScope } from './arg-scope.js';

/** What every MobileNet takes. */
export interface MobilenetOptions extends NetOptions, FinalEndpointOptions, DepthOptions {
  /** The ratio of input to output size to stop at: later strides become dilation. */
  readonly outputStride?: number | null;
}

/** The options of `mobilenetV1`. */
export interface MobilenetV1Options extends MobilenetOptions, SpatialOptions {}

export const MOBILENET_DEFAULTS: Required<MobilenetOptions> = {
  ...NET_DEFAULTS,
  finalEndpoint: null,
  depthMultiplier: 1,
  minDepth: 8,
  outputStride: null,
};

/** Table 1: the depth and stride of each depthwise separable convolution. */
// biome-ignore format: a line for each size of map
const SEPARABLE = [
  [64, 1],
  [128, 2], [128, 1],
  [256, 2], [256, 1],
  [512, 2], [512, 1], [512, 1], [512, 1], [512, 1], [512, 1],
  [1024, 2], [1024, 1],
];

/** Howard et al., "MobileNets" (2017). */
export const mobilenetV1 = netFunction<MobilenetV1Options>(
  'mobilenetV1',
  { ...MOBILENET_DEFAULTS, ...SPATIAL_DEFAULTS, dropoutKeepProb: 0.999, scope: 'MobilenetV1' },
  (images, settings, mark) => {
    const scale = scaling(settings);
    const budget = new StrideBudget(settings.outputStride);
    let net = mark('Conv2d_0', conv2d(images, scale(32), 3, { ...budget.take(2), scope: 'Conv2d_0' }));
    for (const [i, [depth, stride]] of SEPARABLE.entries()) {
      const [depthwise, pointwise] = [`Conv2d_${i + 1}_depthwise`, `Conv2d_${i + 1}_pointwise`];
      net = mark(depthwise, separableConv2d(net, null, 3, { ...budget.take(stride), scope: depthwise }));
      net = mark(pointwise, conv2d(net, scale(depth), 1, { scope: pointwise }));
    }
    budget.check();
    return pooledHead(net, 7, settings, mark);
  },
);

const WIDTHS = { '': 1, _075: 0.75, _050: 0.5, _025: 0.25 };

export const MOBILENETS_V1 = Object.entries(WIDTHS).map(([suffix, depthMultiplier]) =>
  zooNet({
    ...MOBILENET_ENTRY,
    name: `mobilenet_v1${suffix}`,
    net: variantOf(mobilenetV1, { depthMultiplier }),
    argScope: mobilenetV1ArgScope,
    headScopes: ['MobilenetV1/Logits'],
    firstWeights: 'MobilenetV1/Conv2d_0/weights',
  }),
);

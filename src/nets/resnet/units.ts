import { add, relu } from '../../graph/ops/index.js';
import { check } from '../../graph/shapes.js';
import type { Tensor } from '../../graph/tensor.js';
import { defineLayer, LAYER_DEFAULTS, type LayerOptions } from '../../layers/define-layer.js';
import { batchNorm, conv2d } from '../../layers/index.js';
import { depthOf } from '../depths.js';
import { LINEAR } from '../heads.js';
import { type Conv2dSameOptions, conv2dSame, type Striding, subsample } from './blocks.js';

/** What a unit of two 3×3 convolutions takes. */
export interface BasicUnitOptions extends Striding, LayerOptions {
  /** The channels of the output. Those of the input by default. */
  readonly depth?: number | null;
}

/** What a bottleneck unit takes. */
export interface BottleneckOptions extends BasicUnitOptions {
  /** The channels inside the unit. A quarter of `depth` by default. */
  readonly depthBottleneck?: number | null;
}

interface TorchUnitOptions extends BasicUnitOptions {
  /** The unit's stride in the paper, which the second convolution makes up for where `stride` is less. */
  readonly nominalStride?: number;
}

/** The convolutions of a unit. `last` holds the options of the one that feeds the sum. */
type Residual<O> = (x: Tensor, settings: Required<O> & { depth: number }, last: Conv2dSameOptions) => Tensor;

const BASIC: Required<BasicUnitOptions> = { ...LAYER_DEFAULTS, depth: null, stride: 1, rate: 1 };
const BOTTLENECK: Required<BottleneckOptions> = { ...BASIC, depthBottleneck: null };

const threeLayers: Residual<BottleneckOptions> = (x, { depth, depthBottleneck, stride, rate }, last) => {
  const inner = depthBottleneck ?? Math.ceil(depth / 4);
  const narrowed = conv2dSame(x, inner, 1, { scope: 'conv1' });
  return conv2dSame(conv2dSame(narrowed, inner, 3, { stride, rate, scope: 'conv2' }), depth, 1, {
    ...last,
    scope: 'conv3',
  });
};

/** The stride comes last, as in the bottleneck, so that a strided unit gives a subsample of the dense one. */
const twoLayers: Residual<BasicUnitOptions> = (x, { depth, stride, rate }, last) =>
  conv2dSame(conv2dSame(x, depth, 3, { rate, scope: 'conv1' }), depth, 3, { ...last, stride, rate, scope: 'conv2' });

const twoLayersStridedFirst: Residual<TorchUnitOptions> = (x, { depth, stride, rate, nominalStride }, last) => {
  const first = conv2dSame(x, depth, 3, { stride, rate, scope: 'conv1' });
  return conv2dSame(first, depth, 3, { ...last, rate: (rate * nominalStride) / stride, scope: 'conv2' });
};

/** v1 normalizes and activates after each convolution and v2 before, which leaves v2's shortcuts clear. */
function unit<O extends BasicUnitOptions>(
  name: string,
  scope: `${string}_v${1 | 2}`,
  defaults: Required<O>,
  residual: Residual<O>,
) {
  const preactivated = scope.endsWith('v2');
  const last = preactivated ? LINEAR : { activationFn: null };
  return defineLayer<[], O, Tensor>({ name, defaultScope: scope, defaults }, (settings, x) => {
    check(x.rank === 4, 'the input must be [batch,height,width,channels]');
    const { depth: asked, stride = 1 }: BasicUnitOptions = settings;
    const depth = asked ?? depthOf(x);
    const input = preactivated ? batchNorm(x, { activationFn: relu, scope: 'preact' }) : x;
    const shortcut =
      depth === depthOf(x)
        ? subsample(x, stride, { scope: 'shortcut' })
        : conv2d(input, depth, 1, { ...last, stride, scope: 'shortcut' });
    const sum = add(shortcut, residual(input, { ...settings, depth }, last));
    return preactivated ? sum : relu(sum);
  });
}

/** The 1×1, 3×3, 1×1 unit of ResNet v1. */
export const bottleneck = unit<BottleneckOptions>('bottleneck', 'bottleneck_v1', BOTTLENECK, threeLayers);
/** The preactivated 1×1, 3×3, 1×1 unit of ResNet v2. */
export const bottleneckV2 = unit<BottleneckOptions>('bottleneckV2', 'bottleneck_v2', BOTTLENECK, threeLayers);
/** The unit of two 3×3 convolutions, of ResNet v1 18 and 34. */
export const basicUnit = unit<BasicUnitOptions>('basicUnit', 'basic_v1', BASIC, twoLayers);
/** The preactivated unit of two 3×3 convolutions. */
export const basicUnitV2 = unit<BasicUnitOptions>('basicUnitV2', 'basic_v2', BASIC, twoLayers);

export const torchBasicUnit = unit<TorchUnitOptions>(
  'torchBasicUnit',
  'basic_v1',
  { ...BASIC, nominalStride: 1 },
  twoLayersStridedFirst,
);

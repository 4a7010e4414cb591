import { scaling } from '../depths.js';
import { type Net, netFunction } from '../net-function.js';
import { zooNet } from '../zoo-net.js';
import { Block } from './blocks.js';
import {
  buildResnet,
  RESNET_DEFAULTS,
  RESNET_SCOPE,
  type ResnetOptions,
  type ResnetStyle,
  resnetArgScope,
} from './resnet.js';
import { basicUnit, basicUnitV2, bottleneck, bottleneckV2, torchBasicUnit } from './units.js';

/** What the ResNets of a standard size take. */
export interface SizedResnetOptions extends ResnetOptions {
  /** Scales the channels of the blocks. */
  readonly depthMultiplier?: number;
  /** The fewest channels that scaling may leave inside a unit. */
  readonly minBaseDepth?: number;
}

/** The depth, the number of units and the stride of a standard block. */
export interface ResnetBlockOptions {
  /** The channels inside a unit. Its output has four times as many. */
  readonly baseDepth: number;
  readonly numUnits: number;
  /** The stride of the last unit. */
  readonly stride: number;
}

/** The units in each block, by the net's layers: table 1 of the first paper, and the second's ResNet 200. */
const UNITS = {
  18: [2, 2, 2, 2],
  34: [3, 4, 6, 3],
  50: [3, 4, 6, 3],
  101: [3, 4, 23, 3],
  152: [3, 8, 36, 3],
  200: [3, 24, 36, 3],
};
const BASE_DEPTHS = [64, 128, 256, 512];

function strides(numUnits: number, strided: number, stride: number): number[] {
  return Array.from({ length: numUnits }, (_, i) => (i === strided ? stride : 1));
}

function bottlenecks(scope: string, style: ResnetStyle, base: number, unitStrides: number[]): Block {
  const args = unitStrides.map((stride) => ({ depth: 4 * base, depthBottleneck: base, stride }));
  return Block(scope, style === 'v2' ? bottleneckV2 : bottleneck, args);
}

function basicUnits(scope: string, style: ResnetStyle, depth: number, unitStrides: number[]): Block {
  return style === 'torch'
    ? Block(
        scope,
        torchBasicUnit,
        unitStrides.map((stride) => ({ depth, stride, nominalStride: stride })),
      )
    : Block(
        scope,
        style === 'v2' ? basicUnitV2 : basicUnit,
        unitStrides.map((stride) => ({ depth, stride })),
      );
}

function blockOf(style: ResnetStyle) {
  return (scope: string, { baseDepth, numUnits, stride }: ResnetBlockOptions): Block =>
    bottlenecks(scope, style, baseDepth, strides(numUnits, numUnits - 1, stride));
}

/** A block of `bottleneck` units. */
export const resnetV1Block = blockOf('v1');
/** A block of `bottleneckV2` units. */
export const resnetV2Block = blockOf('v2');

/** TF-Slim halves the map in the last unit of blocks 1 to 3, and torchvision in the first unit of blocks 2 to 4. */
function resnet(style: ResnetStyle, layers: keyof typeof UNITS): Net<SizedResnetOptions> {
  const scope = `resnet_${style}_${layers}`;
  const defaults = { ...RESNET_DEFAULTS, depthMultiplier: 1, minBaseDepth: 8, scope };
  return netFunction<SizedResnetOptions>(scope, defaults, (images, settings, mark) => {
    const scale = scaling({ ...settings, minDepth: settings.minBaseDepth });
    const blocks = UNITS[layers].map((units, i) => {
      const unitStrides =
        style === 'torch' ? strides(units, 0, i > 0 ? 2 : 1) : strides(units, units - 1, i < 3 ? 2 : 1);
      return (layers < 50 ? basicUnits : bottlenecks)(`block${i + 1}`, style, scale(BASE_DEPTHS[i]), unitStrides);
    });
    return buildResnet(images, style, blocks, settings, mark);
  });
}

/** ResNet v1 of 18 layers. */
export const resnetV1_18 = resnet('v1', 18);
/** ResNet v1 of 34 layers. */
export const resnetV1_34 = resnet('v1', 34);
/** ResNet v1 of 50 layers. */
export const resnetV1_50 = resnet('v1', 50);
/** ResNet v1 of 101 layers. */
export const resnetV1_101 = resnet('v1', 101);
/** ResNet v1 of 152 layers. */
export const resnetV1_152 = resnet('v1', 152);
/** ResNet v1 of 200 layers. */
export const resnetV1_200 = resnet('v1', 200);

/** ResNet v2 of 18 layers. */
export const resnetV2_18 = resnet('v2', 18);
/** ResNet v2 of 34 layers. */
export const resnetV2_34 = resnet('v2', 34);
/** ResNet v2 of 50 layers. */
export const resnetV2_50 = resnet('v2', 50);
/** ResNet v2 of 101 layers. */
export const resnetV2_101 = resnet('v2', 101);
/** ResNet v2 of 152 layers. */
export const resnetV2_152 = resnet('v2', 152);
/** ResNet v2 of 200 layers. */
export const resnetV2_200 = resnet('v2', 200);

/** ResNet of 18 layers, strided and padded as torchvision's. */
export const resnetTorch_18 = resnet('torch', 18);
/** ResNet of 34 layers, strided and padded as torchvision's. */
export const resnetTorch_34 = resnet('torch', 34);
/** ResNet of 50 layers, strided and padded as torchvision's. */
export const resnetTorch_50 = resnet('torch', 50);
/** ResNet of 101 layers, strided and padded as torchvision's. */
export const resnetTorch_101 = resnet('torch', 101);
/** ResNet of 152 layers, strided and padded as torchvision's. */
export const resnetTorch_152 = resnet('torch', 152);

function entries(style: ResnetStyle, sizes: readonly (keyof typeof UNITS)[]) {
  return sizes.map((layers) => {
    const name = `resnet_${style}_${layers}`;
    return zooNet({
      name,
      net: resnet(style, layers),
      argScope: resnetArgScope,
      imageSize: 224,
      minImageSize: 1,
      preprocessing: style === 'torch' ? 'timm' : 'vgg',
      weightDecay: RESNET_SCOPE.weightDecay,
      headScopes: [`${name}/logits`],
      firstWeights: `${name}/conv1/weights`,
    });
  });
}

export const RESNETS = [
  ...entries('v1', [18, 34, 50, 101, 152, 200]),
  ...entries('v2', [18, 34, 50, 101, 152, 200]),
  ...entries('torch', [18, 34, 50, 101, 152]),
];

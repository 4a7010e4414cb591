import * as ops from '../graph/ops/index.js';
import { checkCount, type Padding, paddingOf, type Sizes, sizesOf } from './arguments.js';
import type { ConvLayer } from './convolution.js';
import { defineLayer } from './define-layer.js';
import { channelsOf, checkRank, type DataFormat, toChannelsLast } from './layout.js';
import { biasOrNormalize, createWeights, WEIGHTED_DEFAULTS, type WeightedOptions } from './weighted.js';

/** What the transposed convolution layers take. */
export interface ConvTransposeOptions extends WeightedOptions {
  readonly stride?: Sizes;
  readonly padding?: Padding;
  readonly dataFormat?: DataFormat;
}

function defineTransposed(axes: 2 | 3): ConvLayer<ConvTransposeOptions> {
  return defineLayer(
    {
      name: `conv${axes}dTranspose`,
      slimName: `convolution${axes}d_transpose`,
      defaultScope: `Conv${axes}d_transpose`,
      defaults: { ...WEIGHTED_DEFAULTS, stride: 1, padding: 'SAME', dataFormat: 'NHWC' },
    },
    (settings: Required<ConvTransposeOptions>, input, numOutputs: number, kernelSize: Sizes) => {
      checkRank(input, axes + 2);
      checkCount('numOutputs', numOutputs);
      const kernel = sizesOf('kernelSize', kernelSize, axes);
      const strides = sizesOf('stride', settings.stride, axes);
      const padding = paddingOf(settings.padding);
      const x = toChannelsLast(input, settings.dataFormat);
      const weights = createWeights([...kernel, numOutputs, channelsOf(x)], settings);
      const transposed = axes === 2 ? ops.conv2dTranspose : ops.conv3dTranspose;
      const y = transposed(x, weights, { strides, padding });
      return biasOrNormalize(y, settings);
    },
  );
}

/** Enlarges images by `stride`: a deconvolution. Its weights are `[height, width, out, in]`. */
export const conv2dTranspose = defineTransposed(2);
/** Enlarges volumes by `stride`. */
export const conv3dTranspose = defineTransposed(3);

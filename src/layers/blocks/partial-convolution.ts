import * as ops from '../../graph/ops/index.js';
import { vectorOf } from '../../graph/ops/lengths.js';
import { areCompatible, check } from '../../graph/shapes.js';
import { Tensor } from '../../graph/tensor.js';
import { sizeOf } from '../../graph/values.js';
import { checkCount, type Sizes, sizesOf } from '../arguments.js';
import { CONV_DEFAULTS, type ConvOptions, prepare } from '../convolution.js';
import { defineLayer, type Layer } from '../define-layer.js';
import { channelsOf, checkRank, fromChannelsLast, toChannelsLast } from '../layout.js';
import { biasOrNormalize, createWeights } from '../weighted.js';

/** A convolution's options, with the mask of the valid pixels. */
export interface PartialConvOptions extends ConvOptions {
  /** 1 where the input is valid and 0 in its holes, with one channel or the input's. Without it only padding is invalid. */
  readonly mask?: Tensor | null;
}

/** The output of a partial convolution, and the mask for the next one. */
export interface PartialConvResult {
  readonly output: Tensor;
  /** One channel: 1 wherever the kernel saw a valid value. Pass it to the next partial convolution. */
  readonly mask: Tensor;
}

type PartialConv = Layer<[numOutputs: number, kernelSize: Sizes], PartialConvOptions, PartialConvResult>;

/** Convolves only the valid values, and scales each window by how many there were (Liu et al., 2018). */
export const partialConv2d: PartialConv = defineLayer(
  { name: 'partialConv2d', defaultScope: 'PartialConv', defaults: { ...CONV_DEFAULTS, mask: null } },
  (settings: Required<PartialConvOptions>, input, numOutputs: number, kernelSize: Sizes) => {
    checkRank(input, 4);
    checkCount('numOutputs', numOutputs);
    const { dataFormat } = settings;
    const kernel = sizesOf('kernelSize', kernelSize, 2);
    const images = toChannelsLast(input, dataFormat);
    const valid = maskFor(images, settings);
    const channelsLast = { ...settings, dataFormat: 'NHWC' } as const;
    const [x, window] = prepare(settings.mask ? ops.mul(images, valid) : images, kernel, channelsLast);
    const taps = [...kernel, channelsOf(valid), 1];
    const seen = ops.stopGradient(ops.conv2d(prepare(valid, kernel, channelsLast)[0], ops.ones(taps), window));
    // Some convolution algorithms leave rounding errors in sums of whole numbers.
    const covered = ops.cast(ops.greater(seen, 0.5), x.dtype);
    const ratio = ops.div(ops.mul(covered, sizeOf(taps)), ops.maximum(seen, 0.5));
    const y = ops.conv2d(x, createWeights([...kernel, channelsOf(x), numOutputs], settings), window);
    const mask = fromChannelsLast(covered, dataFormat);
    return { output: ops.mul(biasOrNormalize(ops.mul(y, ratio), settings), mask), mask };
  },
);

function maskFor(images: Tensor, { mask, dataFormat }: Required<PartialConvOptions>): Tensor {
  if (!mask) return ops.ones(vectorOf([...ops.lengthsOf(images).slice(0, 3), 1]));
  const mismatch = `the mask ${mask} must have the input's shape, or that with one channel`;
  check(mask instanceof Tensor, mismatch);
  const valid = ops.cast(toChannelsLast(mask, dataFormat), images.dtype);
  check(areCompatible(valid.shape, images.shape) || areCompatible(valid.shape, images.shape.with(3, 1)), mismatch);
  return valid;
}

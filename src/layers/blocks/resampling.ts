import * as ops from '../../graph/ops/index.js';
import { times } from '../../graph/ops/lengths.js';
import { check } from '../../graph/shapes.js';
import { checkChoice, checkCount, type Sizes, sizesOf } from '../arguments.js';
import { defineLayer, type Layer } from '../define-layer.js';
import { channelsOf, checkRank, withChannelsLast } from '../layout.js';
import { LAYOUT_DEFAULTS, type LayoutOptions } from '../reshaping.js';

/** Moves channels into blocks of `factor` × `factor` pixels (Shi et al., 2016), in TensorFlow's order. */
export const pixelShuffle: Layer<[factor: number], LayoutOptions> = defineLayer(
  { name: 'pixelShuffle', defaultScope: 'PixelShuffle', defaults: LAYOUT_DEFAULTS },
  ({ dataFormat }, input, factor: number) => {
    checkRank(input, 4);
    checkCount('factor', factor);
    return withChannelsLast(input, dataFormat, (x) => {
      check(channelsOf(x) % factor ** 2 === 0, `the channels must be a multiple of ${factor ** 2}`);
      return ops.depthToSpace(x, factor);
    });
  },
);

/** Undoes `pixelShuffle`. */
export const pixelUnshuffle: Layer<[factor: number], LayoutOptions> = defineLayer(
  { name: 'pixelUnshuffle', defaultScope: 'PixelUnshuffle', defaults: LAYOUT_DEFAULTS },
  ({ dataFormat }, input, factor: number) => {
    checkRank(input, 4);
    checkCount('factor', factor);
    return withChannelsLast(input, dataFormat, (x) => ops.spaceToDepth(x, factor));
  },
);

/** The options of `upSample`. */
export interface UpSampleOptions extends LayoutOptions {
  readonly factor?: Sizes;
  /** `bilinear` samples at the centres of pixels, as TensorFlow 2 and PyTorch do. */
  readonly method?: 'nearest' | 'bilinear';
}

/** Multiplies the height and width, by default by 2, repeating each pixel. */
export const upSample: Layer<[], UpSampleOptions> = defineLayer(
  { name: 'upSample', defaultScope: 'UpSample', defaults: { ...LAYOUT_DEFAULTS, factor: 2, method: 'nearest' } },
  ({ factor, method, dataFormat }: Required<UpSampleOptions>, input) => {
    checkRank(input, 4);
    checkChoice('method', method, ['nearest', 'bilinear']);
    return withChannelsLast(input, dataFormat, (x) => {
      const lengths = ops.lengthsOf(x);
      const size = sizesOf('factor', factor, 2).map((each, i) => times(lengths[i + 1], each));
      const resize = method === 'nearest' ? ops.resizeNearest : ops.resizeBilinear;
      return resize(x, size, { halfPixelCenters: true });
    });
  },
);

/** The options of `downSample`. */
export interface DownSampleOptions extends LayoutOptions {
  readonly factor?: Sizes;
  /** Each block of pixels gives its mean, or its first pixel. */
  readonly method?: 'average' | 'nearest';
}

/** Divides the height and width, by default by 2, rounding up. */
export const downSample: Layer<[], DownSampleOptions> = defineLayer(
  { name: 'downSample', defaultScope: 'DownSample', defaults: { ...LAYOUT_DEFAULTS, factor: 2, method: 'average' } },
  ({ factor, method, dataFormat }: Required<DownSampleOptions>, input) => {
    checkRank(input, 4);
    checkChoice('method', method, ['average', 'nearest']);
    const strides = sizesOf('factor', factor, 2);
    return withChannelsLast(input, dataFormat, (x) =>
      ops.avgPool(x, method === 'average' ? strides : [1, 1], { strides, padding: 'SAME' }),
    );
  },
);

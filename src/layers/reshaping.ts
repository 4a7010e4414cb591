import * as ops from '../graph/ops/index.js';
import { times } from '../graph/ops/lengths.js';
import { check, elementCount } from '../graph/shapes.js';
import { checkCount } from './arguments.js';
import { defineLayer, LAYER_DEFAULTS, type Layer, type LayerOptions } from './define-layer.js';
import { checkRank, type DataFormat, fromChannelsLast, toChannelsLast } from './layout.js';

/** Makes each example a vector. */
export const flatten: Layer<[], LayerOptions> = defineLayer(
  { name: 'flatten', defaultScope: 'Flatten', defaults: LAYER_DEFAULTS, anyType: true },
  (_, x) => {
    checkRank(x, 1, Infinity);
    if (x.rank === 2) return x;
    const size = elementCount(x.shape.slice(1));
    return ops.reshape(x, size === null ? [ops.lengthsOf(x)[0], -1] : [-1, size]);
  },
);

/** The options of `oneHotEncoding`. */
export interface OneHotOptions extends LayerOptions {
  readonly onValue?: number;
  readonly offValue?: number;
}

/** Turns integer labels into float vectors of `numClasses`. */
export const oneHotEncoding: Layer<[numClasses: number], OneHotOptions> = defineLayer(
  {
    name: 'oneHotEncoding',
    defaultScope: 'OneHotEncoding',
    defaults: { ...LAYER_DEFAULTS, onValue: 1, offValue: 0 },
    anyType: true,
  },
  ({ onValue, offValue }: Required<OneHotOptions>, labels, numClasses: number) => {
    check(labels.dtype.includes('int'), 'the labels must be integers, so cast them');
    checkCount('numClasses', numClasses);
    return ops.oneHot(labels, numClasses, { onValue, offValue });
  },
);

/** A layer's options, with the place of the channel axis. */
export interface LayoutOptions extends LayerOptions {
  /** The layout of the images. */
  readonly dataFormat?: DataFormat;
}

export const LAYOUT_DEFAULTS: Required<LayoutOptions> = { ...LAYER_DEFAULTS, dataFormat: 'NHWC' };

/** Makes each row of each image a sequence: `[width, batch * height, channels]`. */
export const imagesToSequence: Layer<[], LayoutOptions> = defineLayer(
  { name: 'imagesToSequence', defaultScope: 'ImagesToSequence', defaults: LAYOUT_DEFAULTS, anyType: true },
  ({ dataFormat }, input) => {
    checkRank(input, 4);
    const x = toChannelsLast(input, dataFormat);
    const [batch, height, width, channels] = ops.lengthsOf(x);
    return ops.reshape(ops.transpose(x, [2, 0, 1, 3]), [width, times(batch, height), channels]);
  },
);

/** Undoes `imagesToSequence`. */
export const sequenceToImages: Layer<[height: number], LayoutOptions> = defineLayer(
  { name: 'sequenceToImages', defaultScope: 'SequenceToImages', defaults: LAYOUT_DEFAULTS, anyType: true },
  ({ dataFormat }, x, height: number) => {
    checkRank(x, 3);
    checkCount('height', height);
    const [width, rows, channels] = ops.lengthsOf(x);
    const batch = typeof rows === 'number' ? rows / height : -1;
    check(Number.isInteger(batch), `${rows} rows do not make images of height ${height}`);
    return fromChannelsLast(ops.transpose(ops.reshape(x, [width, batch, height, channels]), [1, 2, 0, 3]), dataFormat);
  },
);

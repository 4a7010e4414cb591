import type { Tf, Value } from './elements.js';
import { addAlong, places, takeAlong } from './layout.js';

export interface ResizeAttrs {
  readonly align_corners: boolean;
  readonly half_pixel_centers: boolean;
}

/** For each output place along one axis, an input place and its weight. The output is a sum of such terms. */
interface Tap {
  readonly from: Int32Array;
  readonly weights?: Float32Array;
}

type Taps = (inputs: number, outputs: number, attrs: ResizeAttrs) => Tap[];

/** Where an output pixel lies in the input. It is rounded as TensorFlow's floats are, so both pick the same pixels. */
function locator(inputs: number, outputs: number, attrs: ResizeAttrs): (i: number) => number {
  const scale = Math.fround(attrs.align_corners && outputs > 1 ? (inputs - 1) / (outputs - 1) : inputs / outputs);
  return (i) => Math.fround((attrs.half_pixel_centers ? i + 0.5 : i) * scale);
}

export const bilinearTaps: Taps = (inputs, outputs, attrs) => {
  const locate = locator(inputs, outputs, attrs);
  const at = new Float32Array(outputs).map((_, i) => locate(i) - (attrs.half_pixel_centers ? 0.5 : 0));
  const fractions = at.map((place) => place - Math.floor(place));
  return [
    { from: places(outputs, (i) => Math.max(Math.floor(at[i]), 0)), weights: fractions.map((part) => 1 - part) },
    { from: places(outputs, (i) => Math.min(Math.ceil(at[i]), inputs - 1)), weights: fractions },
  ];
};

export const nearestTaps: Taps = (inputs, outputs, attrs) => {
  const locate = locator(inputs, outputs, attrs);
  const snap = attrs.align_corners ? Math.round : Math.floor;
  return [{ from: places(outputs, (i) => Math.min(snap(locate(i)), inputs - 1)) }];
};

function weighted(tf: Tf, x: Value, axis: number, { weights }: Tap): Value {
  return weights ? tf.mul(x, tf.tensor(weights, axis === 1 ? [weights.length, 1, 1] : [weights.length, 1])) : x;
}

export function resample(tf: Tf, x: Value, size: number[], taps: Taps, attrs: ResizeAttrs): Value {
  return [2, 1].reduce((y, axis) => {
    const terms = taps(x.shape[axis], size[axis - 1], attrs).map((tap) =>
      weighted(tf, takeAlong(tf, y, axis, tap.from), axis, tap),
    );
    return terms.reduce((sum, term) => tf.add(sum, term));
  }, x);
}

/** The transpose of `resample`. `size` is that of its input. */
export function resampleBack(tf: Tf, dy: Value, size: number[], taps: Taps, attrs: ResizeAttrs): Value {
  return [1, 2].reduce((y, axis) => {
    const terms = taps(size[axis - 1], dy.shape[axis], attrs).map((tap) =>
      addAlong(tf, weighted(tf, y, axis, tap), axis, tap.from, size[axis - 1]),
    );
    return terms.reduce((sum, term) => tf.add(sum, term));
  }, dy);
}

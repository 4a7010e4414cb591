import type { Pixels } from '../graph/pixels.js';
import type { Axis, View } from './view.js';

/** `value * scale + bias`, for each channel. */
export interface Affine {
  readonly scale: readonly number[];
  readonly bias: readonly number[];
}

/** For each output pixel along a side: where its two neighbours lie in the data, and the second one's weight. */
class Taps {
  first = new Int32Array(0);
  second = new Int32Array(0);
  weight = new Float64Array(0);

  fill({ start, length, resized, offset }: Axis, size: number, stride: number, flip: boolean): this {
    if (this.first.length < size) {
      this.first = new Int32Array(size);
      this.second = new Int32Array(size);
      this.weight = new Float64Array(size);
    }
    // TensorFlow computes the positions in float32.
    const scale = Math.fround(length / resized);
    for (let i = 0; i < size; i++) {
      const position = Math.fround((offset + (flip ? size - 1 - i : i)) * scale);
      const below = Math.floor(position);
      this.first[i] = (start + Math.min(below, length - 1)) * stride;
      this.second[i] = (start + Math.min(below + 1, length - 1)) * stride;
      this.weight[i] = position - below;
    }
    return this;
  }
}

const [rowTaps, columnTaps] = [new Taps(), new Taps()];

/** Crops, resizes as TensorFlow 1 does, flips and scales in one pass. */
export function resizeBilinear(pixels: Pixels, view: View, size: number, affine: Affine, out: Float32Array): void {
  const { width, channels, data } = pixels;
  const rows = rowTaps.fill(view.rows, size, width * channels, false);
  const columns = columnTaps.fill(view.columns, size, channels, view.flip);
  const resizeRow = channels === 3 ? colourRow : grayRow;
  for (let y = 0; y < size; y++) {
    resizeRow(data, rows.first[y], rows.second[y], rows.weight[y], columns, size, affine, out, y * size * channels);
  }
}

function colourRow(
  data: Pixels['data'],
  upper: number,
  lower: number,
  down: number,
  { first, second, weight }: Taps,
  size: number,
  { scale, bias }: Affine,
  out: Float32Array,
  start: number,
): void {
  const redScale = scale[0];
  const greenScale = scale[1];
  const blueScale = scale[2];
  const redBias = bias[0];
  const greenBias = bias[1];
  const blueBias = bias[2];
  const up = 1 - down;
  for (let x = 0, to = start; x < size; x++, to += 3) {
    const a = (upper + first[x]) | 0;
    const b = (upper + second[x]) | 0;
    const c = (lower + first[x]) | 0;
    const d = (lower + second[x]) | 0;
    const wb = weight[x] * up;
    const wa = up - wb;
    const wd = weight[x] * down;
    const wc = down - wd;
    out[to] = (data[a] * wa + data[b] * wb + (data[c] * wc + data[d] * wd)) * redScale + redBias;
    out[to + 1] =
      (data[a + 1] * wa + data[b + 1] * wb + (data[c + 1] * wc + data[d + 1] * wd)) * greenScale + greenBias;
    out[to + 2] = (data[a + 2] * wa + data[b + 2] * wb + (data[c + 2] * wc + data[d + 2] * wd)) * blueScale + blueBias;
  }
}

function grayRow(
  data: Pixels['data'],
  upper: number,
  lower: number,
  down: number,
  { first, second, weight }: Taps,
  size: number,
  { scale, bias }: Affine,
  out: Float32Array,
  start: number,
): void {
  for (let x = 0; x < size; x++) {
    const across = weight[x];
    const top = data[upper + first[x]] * (1 - across) + data[upper + second[x]] * across;
    const bottom = data[lower + first[x]] * (1 - across) + data[lower + second[x]] * across;
    out[start + x] = (top + (bottom - top) * down) * scale[0] + bias[0];
  }
}

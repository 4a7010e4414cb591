import type { Pixels } from '../graph/pixels.js';

/** ITU-R 601's weights of red, green and blue, which JPEG, Pillow and TensorFlow all use. */
function luma(red: number, green: number, blue: number): number {
  return 0.299 * red + 0.587 * green + 0.114 * blue;
}

/** The image as grey or RGB. Alpha is dropped, not blended. Nothing is copied when it is already so. */
export function withChannels(pixels: Pixels, channels: 1 | 3): Pixels {
  const { height, width, channels: step, data: source } = pixels;
  if (step === channels) return pixels;
  const isFloat = source instanceof Float32Array;
  const data = new (isFloat ? Float32Array : Uint8Array)(height * width * channels);
  const rounding = isFloat ? 0 : 0.5;
  const next = step < 3 ? 0 : 1;
  for (let from = 0, to = 0; to < data.length; from += step) {
    if (channels === 3) {
      data[to++] = source[from];
      data[to++] = source[from + next];
      data[to++] = source[from + 2 * next];
    } else data[to++] = next ? luma(source[from], source[from + 1], source[from + 2]) + rounding : source[from];
  }
  return { height, width, channels, data };
}

import type { Affine } from './bilinear.js';
import { GRAY_WEIGHTS } from './recipe.js';
import type { Jitter } from './view.js';

// Each function changes one image's values in place.

export function applyJitter(values: Float32Array, channels: number, jitter: Jitter): void {
  if ('contrast' in jitter) adjustContrast(values, channels, jitter.brightness, jitter.contrast);
  else if (channels === 3) adjustSaturation(values, jitter.brightness, jitter.saturation);
  else for (let i = 0; i < values.length; i++) values[i] = clip(values[i] + jitter.brightness);
}

function clip(value: number): number {
  return value < 0 ? 0 : Math.min(value, 255);
}

/** Scaling HSV's saturation moves each colour away from the brightest, until the darkest reaches zero. */
function adjustSaturation(values: Float32Array, brightness: number, saturation: number): void {
  for (let i = 0; i < values.length; i += 3) {
    const red = values[i] + brightness;
    const green = values[i + 1] + brightness;
    const blue = values[i + 2] + brightness;
    const top = Math.max(red, green, blue);
    const range = top - Math.min(red, green, blue);
    const factor = range * saturation <= top ? saturation : top > 0 ? top / range : 0;
    values[i] = clip(top - (top - red) * factor);
    values[i + 1] = clip(top - (top - green) * factor);
    values[i + 2] = clip(top - (top - blue) * factor);
  }
}

function adjustContrast(values: Float32Array, channels: number, brightness: number, contrast: number): void {
  for (let c = 0; c < channels; c++) {
    let sum = 0;
    for (let i = c; i < values.length; i += channels) sum += values[i];
    const mean = (sum * channels) / values.length;
    for (let i = c; i < values.length; i += channels) values[i] = (values[i] - mean) * contrast + mean + brightness;
  }
}

export function toGray(colours: Float32Array, out: Float32Array): void {
  const [red, green, blue] = GRAY_WEIGHTS;
  for (let i = 0; i < out.length; i++) {
    out[i] = colours[3 * i] * red + colours[3 * i + 1] * green + colours[3 * i + 2] * blue;
  }
}

export function applyAffine(values: Float32Array, { scale, bias }: Affine): void {
  for (let c = 0, channels = scale.length; c < channels; c++) {
    const factor = scale[c];
    const shift = bias[c];
    for (let i = c; i < values.length; i += channels) values[i] = values[i] * factor + shift;
  }
}

/** `tf.image.per_image_standardization`, whose floor on the deviation keeps a blank image finite. */
export function standardize(values: Float32Array): void {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  const mean = sum / values.length;
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - mean) * (values[i] - mean);
  const scale = 1 / Math.sqrt(Math.max(squares, 1) / values.length);
  applyAffine(values, { scale: [scale], bias: [-mean * scale] });
}

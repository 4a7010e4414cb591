import { InputError } from '../errors.js';
import { type TensorValue, toNumbers } from '../graph/values.js';
import { encodePng } from '../io/png.js';

/** As many as TensorBoard draws. */
const BUCKETS = 30;

function numbersOf(tag: string, value: TensorValue): ArrayLike<number> {
  const { data } = value;
  if (Array.isArray(data)) throw new InputError('bad-summary', `The summary ${tag} needs numbers, not strings.`);
  return data instanceof BigInt64Array ? toNumbers(value) : data;
}

function finiteRange(numbers: ArrayLike<number>): { min: number; max: number } {
  let [min, max] = [Infinity, -Infinity];
  for (let i = 0; i < numbers.length; i++) {
    const x = numbers[i];
    if (x < min && x > -Infinity) min = x;
    if (x > max && x < Infinity) max = x;
  }
  return min <= max ? { min, max } : { min: 0, max: 0 };
}

/** A HistogramProto with buckets of equal width. NaN and infinite values are left out. */
export function histogramOf(tag: string, value: TensorValue): object {
  const numbers = numbersOf(tag, value);
  const { min, max } = finiteRange(numbers);
  const width = (max - min) / BUCKETS;
  const bucket = new Array<number>(width > 0 ? BUCKETS : 1).fill(0);
  let [num, sum, sumSquares] = [0, 0, 0];
  for (let i = 0; i < numbers.length; i++) {
    const x = numbers[i];
    if (!Number.isFinite(x)) continue;
    bucket[width > 0 ? Math.min(BUCKETS - 1, Math.floor((x - min) / width)) : 0]++;
    num++;
    sum += x;
    sumSquares += x * x;
  }
  return { min, max, num, sum, sumSquares, bucket, bucketLimit: bucket.map((_, i) => min + (i + 1) * width) };
}

/** Why a shape cannot be drawn, if it cannot. */
export function imageShapeFault(shape: readonly (number | null)[]): string | undefined {
  if ([3, 4].includes(shape.length) && [1, 3, 4, null].includes(shape[shape.length - 1])) return undefined;
  return `needs [height, width, channels] or a batch of them, with 1, 3 or 4 channels, not [${shape}]`;
}

/** Summary.Image messages for the first images of a batch. */
export function imagesOf(tag: string, value: TensorValue, maxOutputs: number): object[] {
  const fault = imageShapeFault(value.shape);
  if (fault) throw new InputError('bad-summary', `The image summary ${tag} ${fault}.`);
  const [height, width, channels] = value.shape.slice(-3);
  const size = height * width * channels;
  const numbers = numbersOf(tag, value);
  return Array.from({ length: size && Math.min(maxOutputs, numbers.length / size) }, (_, i) => {
    const pixels = Float32Array.from({ length: size }, (_, j) => numbers[i * size + j]);
    const data = value.dtype === 'uint8' ? Uint8Array.from(pixels) : stretched(pixels);
    return { height, width, colorspace: channels, encodedImageString: encodePng({ height, width, channels, data }) };
  });
}

/** TensorFlow's rule: the largest value becomes 255, and where some are negative, zero becomes mid-grey. */
function stretched(pixels: Float32Array): Uint8Array {
  const { min, max } = finiteRange(pixels);
  const largest = Math.max(-min, max);
  const [offset, span] = min < 0 ? [128, 127] : [0, 255];
  const scale = largest < 1e-6 ? 0 : Math.fround(span / largest);
  return Uint8Array.from(pixels, (x) => Math.fround(Math.fround(x * scale) + offset));
}

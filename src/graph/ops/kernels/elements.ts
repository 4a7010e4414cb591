import type { BackendWasm } from '@tensorflow/tfjs-backend-wasm';
import type * as Tfjs from '@tensorflow/tfjs-core';
import { broadcastShapes } from '../../shapes.js';
import { sizeOf } from '../../values.js';
import { broadcast } from './layout.js';

// The files of this folder are what the ops' tfjs kernels are made of, where TensorFlow.js has no kernel, a slow one,
// or one whose edge cases differ from TensorFlow's. Products and convolutions always go to the backend.

export type Tf = typeof Tfjs;
export type Value = Tfjs.Tensor;
export type Elements = Float32Array | Int32Array | Uint8Array;

export function isWasm(tf: Tf): boolean {
  return tf.getBackend() === 'wasm';
}

/** A tensor's elements, not copied. WebAssembly's memory moves when it grows, so make no tensor while holding them. */
export function elementsIn(tf: Tf, x: Value): Elements {
  return isWasm(tf) ? ((tf.backend() as BackendWasm).typedArrayFromHeap(x) as Elements) : x.dataSync();
}

/** A new tensor, whose elements start as zeros and are written by `fill`. */
export function fromElements(tf: Tf, shape: number[], dtype: Tfjs.DataType, fill: (out: Elements) => void): Value {
  if (!isWasm(tf)) {
    const elements = tf.util.getArrayFromDType(dtype, sizeOf(shape)) as Elements;
    fill(elements);
    return tf.tensor(elements, shape, dtype);
  }
  const made = tf.engine().makeTensorFromTensorInfo((tf.backend() as BackendWasm).makeOutput(shape, dtype));
  fill(elementsIn(tf, made).fill(0));
  return made;
}

export function mapElements(tf: Tf, x: Value, fn: (value: number) => number, dtype = x.dtype): Value {
  return fromElements(tf, x.shape, dtype, (out) => {
    const values = elementsIn(tf, x);
    for (let i = 0; i < out.length; i++) out[i] = fn(values[i]);
  });
}

/** Broadcasts the inputs to one shape. A single element stays so, and its mask maps every index to 0. */
function aligned(tf: Tf, inputs: readonly Value[]): { shape: number[]; values: Value[]; masks: number[] } {
  const shape = inputs.reduce((sofar, x) => broadcastShapes(sofar, x.shape) as number[], [] as number[]);
  const values = inputs.map((x) => (x.size === 1 ? x : broadcast(tf, x, shape)));
  return { shape, values, masks: inputs.map(({ size }) => (size === 1 ? 0 : -1)) };
}

export function zipElements(
  tf: Tf,
  inputs: readonly Value[],
  fn: (a: number, b: number) => number,
  dtype = inputs[0].dtype,
): Value {
  const { shape, values, masks } = aligned(tf, inputs);
  return fromElements(tf, shape, dtype, (out) => {
    const [a, b] = values.map((x) => elementsIn(tf, x));
    const [maskA, maskB] = masks;
    for (let i = 0; i < out.length; i++) out[i] = fn(a[i & maskA], b[i & maskB]);
  });
}

/** Takes a condition and two choices. */
export function select(tf: Tf, inputs: readonly Value[]): Value {
  const { shape, values, masks } = aligned(tf, inputs);
  return fromElements(tf, shape, inputs[1].dtype, (out) => {
    const [condition, a, b] = values.map((x) => elementsIn(tf, x));
    const [mask, maskA, maskB] = masks;
    for (let i = 0; i < out.length; i++) out[i] = condition[i & mask] ? a[i & maskA] : b[i & maskB];
  });
}

/** `gradient` where `x` is above 0 and below `top`, and `leak` times it elsewhere. */
export function passBetween(tf: Tf, gradient: Value, x: Value, top: number, leak = 0): Value {
  return fromElements(tf, x.shape, 'float32', (out) => {
    const [g, v] = [elementsIn(tf, gradient), elementsIn(tf, x)];
    const factors = Float32Array.of(leak, 1);
    // Without a branch, since the signs follow no pattern that a CPU could predict.
    for (let i = 0; i < out.length; i++) out[i] = g[i] * factors[+(v[i] > 0) & +(v[i] < top)];
  });
}

/** Puts back into a new `result` the NaNs of `x` that WebAssembly's clamp turned into 0, hiding a run that diverges. */
export function withNaNsOf(tf: Tf, x: Value, result: Value): Value {
  if (!isWasm(tf)) return result;
  const [given, out] = [elementsIn(tf, x), elementsIn(tf, result)];
  for (let i = 0; i < out.length; i++) if (Number.isNaN(given[i])) out[i] = Number.NaN;
  return result;
}

import { InputError } from '../../errors.js';
import type { Tf, Value } from '../../graph/ops/kernels/elements.js';
import { tfjsType } from '../../graph/ops/sources.js';
import { type DType, type TensorValue, tensorValue } from '../../graph/values.js';

/** Copies a value into TensorFlow.js, which computes with float32 and int32 alone. */
export function toTfjs(tf: Tf, value: TensorValue): Value {
  const dtype = tfjsType(value.dtype);
  const { shape, data } = value;
  if (data instanceof BigInt64Array) {
    const large = data.find((element) => BigInt.asIntN(32, element) !== element);
    if (large !== undefined) {
      throw new InputError('bad-value', `${large} does not fit the tfjs engine's 32 bits. Use the native engine.`);
    }
  }
  // The bindings to TensorFlow keep the array itself, which its owner may change later.
  return tf.tensor(tensorValue(value, { dtype }).data.slice(), [...shape], dtype);
}

/** Copies a tensor out, as the type that the graph says it has. */
export function fromTfjs(tf: Tf, tensor: Value, dtype: DType): TensorValue {
  const { shape } = tensor;
  const data = tf.backend().readSync(tensor.dataId).slice() as Float32Array;
  return tensorValue({ dtype: tfjsType(dtype), shape, data }, { dtype });
}

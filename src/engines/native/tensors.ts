import { DTYPE_NUMBER } from '../../graph/protos.js';
import { ARRAY_OF, bytesOf, type DType, sizeOf, type TensorValue } from '../../graph/values.js';
import type { CApi } from './c-api.js';
import { type Pointer, readMemory, writeMemory } from './memory.js';

/** sizeof(TF_TString). */
const STRING_BYTES = 24;
const DTYPE_OF = new Map(Object.entries(DTYPE_NUMBER).map(([dtype, number]) => [number, dtype as DType]));

function stringsOf(tf: CApi, tensor: Pointer, count: number): Pointer[] {
  const first = tf.TF_TensorData(tensor);
  return Array.from({ length: count }, (_, i) => first + BigInt(i * STRING_BYTES));
}

/** Copies a value into a TF_Tensor, to be freed with `deleteFed`. */
export function toNative(tf: CApi, value: TensorValue): Pointer {
  const { dtype, shape, data } = value;
  const length = Array.isArray(data) ? data.length * STRING_BYTES : data.byteLength;
  const tensor = tf.TF_AllocateTensor(DTYPE_NUMBER[dtype], shape, shape.length, length);
  if (!Array.isArray(data)) {
    writeMemory(tf.TF_TensorData(tensor), bytesOf(value));
    return tensor;
  }
  for (const [i, element] of stringsOf(tf, tensor, data.length).entries()) {
    tf.TF_StringInit(element);
    if (data[i].length > 0) tf.TF_StringCopy(element, data[i], data[i].length);
  }
  return tensor;
}

/** TF_DeleteTensor alone would leak the strings of a tensor that we allocated. */
export function deleteFed(tf: CApi, tensor: Pointer, { data }: TensorValue): void {
  if (Array.isArray(data)) for (const element of stringsOf(tf, tensor, data.length)) tf.TF_StringDealloc(element);
  tf.TF_DeleteTensor(tensor);
}

/** Copies a fetched TF_Tensor out, and frees it. */
export function takeFetched(tf: CApi, tensor: Pointer, into?: ArrayBuffer): TensorValue {
  try {
    const dtype = DTYPE_OF.get(tf.TF_TensorType(tensor)) as DType;
    const shape = Array.from({ length: tf.TF_NumDims(tensor) }, (_, axis) => tf.TF_Dim(tensor, axis));
    if (dtype === 'string') {
      const data = stringsOf(tf, tensor, sizeOf(shape)).map((element) =>
        readMemory(tf.TF_StringGetDataPointer(element), tf.TF_StringGetSize(element)),
      );
      return { dtype, shape, data };
    }
    const bytes = readMemory(tf.TF_TensorData(tensor), tf.TF_TensorByteSize(tensor), into);
    return { dtype, shape, data: new ARRAY_OF[dtype](bytes.buffer, 0, sizeOf(shape)) };
  } finally {
    tf.TF_DeleteTensor(tensor);
  }
}

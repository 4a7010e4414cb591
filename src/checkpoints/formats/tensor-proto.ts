import { sizeOf, type TensorValue } from '../../graph/values.js';
import { damaged } from '../checkpoint.js';
import { type Int64, unreadableType } from './messages.js';
import { type StoredType, valueOfBytes } from './stored-types.js';

type Floats = Uint8Array | readonly number[];

/** TensorFlow's TensorProto: the elements are either raw bytes or in the list for their type. */
export interface TensorMessage {
  readonly tensorContent: Uint8Array;
  readonly floatVal: Floats;
  readonly doubleVal: Floats;
  readonly scomplexVal: Floats;
  readonly dcomplexVal: Floats;
  readonly intVal: readonly number[];
  readonly halfVal: readonly number[];
  readonly uint32Val: readonly number[];
  readonly int64Val: readonly Int64[];
  readonly uint64Val: readonly Int64[];
  readonly boolVal: readonly boolean[];
  readonly stringVal: readonly Uint8Array[];
}

/** A few bytes of a graph can ask for any amount of repeated values. */
const MAX_REPEATED_BYTES = 1 << 28;

interface Place {
  readonly file: string;
  readonly name: string;
  readonly type: StoredType;
  readonly shape: readonly number[];
  /** In a graph a short list is filled up with its last element, and an empty one with zeros. */
  readonly repeatsLast?: boolean;
}

export function valueOfMessage(message: TensorMessage, { file, name, type, shape, repeatsLast }: Place): TensorValue {
  const mismatch = () => damaged(file, `the values of ${name} do not fill its shape [${shape}]`);
  if (type.name === 'string') {
    if (message.stringVal.length !== sizeOf(shape)) throw mismatch();
    return { dtype: 'string', shape, data: message.stringVal.map((bytes) => new Uint8Array(bytes)) };
  }
  if (!type.width) throw unreadableType(type, file, name);
  const isRaw = message.tensorContent.length > 0;
  const given = isRaw ? message.tensorContent : listedBytes(message, type);
  const length = sizeOf(shape) * type.width;
  if (given.length === length) return valueOfBytes(type, shape, given);
  if (isRaw || !repeatsLast || given.length > length || length > MAX_REPEATED_BYTES) throw mismatch();
  const filled = Buffer.alloc(length, given.length ? given.subarray(-type.width) : 0);
  filled.set(given);
  return valueOfBytes(type, shape, filled);
}

function listedBytes(message: TensorMessage, { name, width }: StoredType): Uint8Array {
  const floats = (list: Floats, Kind: Float32ArrayConstructor | Float64ArrayConstructor) =>
    list instanceof Uint8Array ? list : new Uint8Array(new Kind(list).buffer);
  if (name === 'float32') return floats(message.floatVal, Float32Array);
  if (name === 'float64') return floats(message.doubleVal, Float64Array);
  if (name === 'complex64') return floats(message.scomplexVal, Float32Array);
  if (name === 'complex128') return floats(message.dcomplexVal, Float64Array);
  if (width === 8) {
    const longs = [...message.int64Val, ...message.uint64Val];
    return new Uint8Array(BigInt64Array.from(longs, (long) => BigInt(long.toString())).buffer);
  }
  const integers = [...message.intVal, ...message.halfVal, ...message.uint32Val, ...message.boolVal.map(Number)];
  const Kind = width === 1 ? Uint8Array : width === 2 ? Uint16Array : Uint32Array;
  return new Uint8Array(new Kind(integers).buffer);
}

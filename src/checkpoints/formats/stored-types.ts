import { ARRAY_OF, type DataOf, type DType, type TensorValue } from '../../graph/values.js';

type Numbers = DataOf[Exclude<DType, 'string'>];

/** A type of element as files store it, and the type of ours that holds its values. */
export interface StoredType {
  readonly name: string;
  readonly dtype: DType;
  /** Bytes an element; 0 where they vary. */
  readonly width: number;
  readonly safetensors?: string;
  readonly widen?: (bytes: ArrayBuffer) => Numbers;
}

/** Decodes a small float. Those without infinities spend only their highest code on NaN. */
function minifloat(exponentBits: number, fractionBits: number, hasInfinity: boolean): (code: number) => number {
  const [highest, steps] = [2 ** exponentBits - 1, 2 ** fractionBits];
  return (code) => {
    const sign = code >> (exponentBits + fractionBits) ? -1 : 1;
    const [exponent, fraction] = [(code >> fractionBits) & highest, code % steps];
    if (exponent === highest && hasInfinity) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
    if (exponent === highest && fraction === steps - 1) return Number.NaN;
    return sign * (fraction / steps + Math.sign(exponent)) * 2 ** (Math.max(exponent, 1) - (highest >> 1));
  };
}

function floats(Codes: Uint8ArrayConstructor | Uint16ArrayConstructor, decode: (code: number) => number) {
  let table: Float32Array | undefined;
  return (bytes: ArrayBuffer): Float32Array => {
    table ??= Float32Array.from({ length: 256 ** Codes.BYTES_PER_ELEMENT }, (_, code) => decode(code));
    const codes = new Codes(bytes);
    const values = new Float32Array(codes.length);
    for (let i = 0; i < codes.length; i++) values[i] = table[codes[i]];
    return values;
  };
}

const fromInt8 = (bytes: ArrayBuffer) => new Int32Array(new Int8Array(bytes));
const fromInt16 = (bytes: ArrayBuffer) => new Int32Array(new Int16Array(bytes));
const fromUint16 = (bytes: ArrayBuffer) => new Int32Array(new Uint16Array(bytes));
const fromUint32 = (bytes: ArrayBuffer) => BigInt64Array.from(new Uint32Array(bytes), BigInt);
const fromUint64 = (bytes: ArrayBuffer) => Float64Array.from(new BigUint64Array(bytes), Number);
const fromFloat16 = floats(Uint16Array, minifloat(5, 10, true));
const fromBfloat16 = floats(Uint16Array, minifloat(8, 7, true));
const fromE5m2 = floats(Uint8Array, minifloat(5, 2, true));
const fromE4m3 = floats(Uint8Array, minifloat(4, 3, false));

/** By TensorFlow's DataType number. */
const STORED_TYPES: Readonly<Record<number, StoredType>> = {
  1: { name: 'float32', dtype: 'float32', width: 4, safetensors: 'F32' },
  2: { name: 'float64', dtype: 'float64', width: 8, safetensors: 'F64' },
  3: { name: 'int32', dtype: 'int32', width: 4, safetensors: 'I32' },
  4: { name: 'uint8', dtype: 'uint8', width: 1, safetensors: 'U8' },
  5: { name: 'int16', dtype: 'int32', width: 2, safetensors: 'I16', widen: fromInt16 },
  6: { name: 'int8', dtype: 'int32', width: 1, safetensors: 'I8', widen: fromInt8 },
  7: { name: 'string', dtype: 'string', width: 0 },
  8: { name: 'complex64', dtype: 'float32', width: 8, safetensors: 'C64' },
  9: { name: 'int64', dtype: 'int64', width: 8, safetensors: 'I64' },
  10: { name: 'bool', dtype: 'bool', width: 1, safetensors: 'BOOL' },
  11: { name: 'qint8', dtype: 'int32', width: 1, widen: fromInt8 },
  12: { name: 'quint8', dtype: 'uint8', width: 1 },
  13: { name: 'qint32', dtype: 'int32', width: 4 },
  14: { name: 'bfloat16', dtype: 'float32', width: 2, safetensors: 'BF16', widen: fromBfloat16 },
  15: { name: 'qint16', dtype: 'int32', width: 2, widen: fromInt16 },
  16: { name: 'quint16', dtype: 'int32', width: 2, widen: fromUint16 },
  17: { name: 'uint16', dtype: 'int32', width: 2, safetensors: 'U16', widen: fromUint16 },
  18: { name: 'complex128', dtype: 'float64', width: 16 },
  19: { name: 'float16', dtype: 'float32', width: 2, safetensors: 'F16', widen: fromFloat16 },
  21: { name: 'variant', dtype: 'string', width: 0 },
  22: { name: 'uint32', dtype: 'int64', width: 4, safetensors: 'U32', widen: fromUint32 },
  23: { name: 'uint64', dtype: 'float64', width: 8, safetensors: 'U64', widen: fromUint64 },
  24: { name: 'float8_e5m2', dtype: 'float32', width: 1, safetensors: 'F8_E5M2', widen: fromE5m2 },
  25: { name: 'float8_e4m3fn', dtype: 'float32', width: 1, safetensors: 'F8_E4M3', widen: fromE4m3 },
};

const opaque = (name: string): StoredType => ({ name, dtype: 'string', width: 0 });

export function typeOfNumber(number: number): StoredType {
  // TensorFlow 1 adds 100 for a reference to a variable.
  return STORED_TYPES[number % 100] ?? opaque(`type ${number}`);
}

export function typeOfSafetensors(name: string): StoredType {
  return Object.values(STORED_TYPES).find((type) => type.safetensors === name) ?? opaque(`type ${name}`);
}

/** The value of little-endian elements. It takes over `bytes` where they fill their buffer. */
export function valueOfBytes(type: StoredType, shape: readonly number[], bytes: Uint8Array): TensorValue {
  const buffer = (bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
  const data = type.widen?.(buffer) ?? new ARRAY_OF[type.dtype as keyof typeof ARRAY_OF](buffer);
  return { dtype: type.dtype, shape: type.name.startsWith('complex') ? [...shape, 2] : shape, data };
}

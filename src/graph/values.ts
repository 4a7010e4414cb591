import { InputError } from '../errors.js';

/** The array that holds each type of element. Strings are bytes. */
export interface DataOf {
  float32: Float32Array;
  float64: Float64Array;
  int32: Int32Array;
  int64: BigInt64Array;
  uint8: Uint8Array;
  bool: Uint8Array;
  string: Uint8Array[];
}

/** The type of a tensor's elements. */
export type DType = keyof DataOf;

/** A tensor's contents in memory, row-major. */
export interface TensorValue<D extends DType = DType> {
  readonly dtype: D;
  readonly shape: readonly number[];
  readonly data: DataOf[D];
}

export type NestedArray = number | boolean | bigint | string | readonly NestedArray[];

/** Anything that can be fed or made a constant. A flat typed array takes the shape that is asked for. */
export type ValueLike = TensorValue | NestedArray | Float32Array | Float64Array | Int32Array | Uint8Array;

export const ARRAY_OF = {
  float32: Float32Array,
  float64: Float64Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  bool: Uint8Array,
} as const;

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

export function isTensorValue(value: unknown): value is TensorValue {
  return typeof value === 'object' && value !== null && 'dtype' in value && 'data' in value;
}

/** Makes a value from a number, nested arrays or a typed array. Nothing is copied when the type is already right. */
export function tensorValue<D extends DType = 'float32'>(
  source: ValueLike,
  options: { dtype?: D; shape?: readonly number[] } = {},
): TensorValue<D> {
  const flat = flatten(source);
  const dtype = options.dtype ?? flat.dtype;
  const shape = options.shape ?? flat.shape;
  if (sizeOf(shape) !== flat.data.length) {
    throw new InputError('bad-value', `${flat.data.length} values do not fill the shape [${shape}].`);
  }
  return { dtype, shape, data: convert(flat.data, dtype) } as TensorValue<D>;
}

function flatten(source: ValueLike): { dtype: DType; shape: readonly number[]; data: ArrayLike<unknown> } {
  if (isTensorValue(source)) return source;
  if (ArrayBuffer.isView(source)) {
    const dtype = source instanceof Int32Array ? 'int32' : source instanceof Uint8Array ? 'uint8' : 'float32';
    return { dtype, shape: [source.length], data: source };
  }
  const shape: number[] = [];
  for (let level: unknown = source; isList(level); level = level[0]) shape.push(level.length);
  const data: unknown[] = [];
  const visit = (item: unknown, depth: number): void => {
    if (depth === shape.length && !isList(item)) data.push(item);
    else if (isList(item) && item.length === shape[depth]) for (const inner of item) visit(inner, depth + 1);
    else throw new InputError('bad-value', `The nested arrays are ragged: the first row has the shape [${shape}].`);
  };
  visit(source, 0);
  const dtypes: Record<string, DType> = { boolean: 'bool', bigint: 'int64', string: 'string' };
  return { dtype: dtypes[typeof data[0]] ?? 'float32', shape, data };
}

function isList(value: unknown): value is ArrayLike<unknown> & Iterable<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function convert(data: ArrayLike<unknown>, dtype: DType): DataOf[DType] {
  if (dtype === 'string') {
    return Array.from(data, (item) => (item instanceof Uint8Array ? item : new TextEncoder().encode(String(item))));
  }
  if (data instanceof ARRAY_OF[dtype]) return data;
  if (dtype === 'int64') {
    return BigInt64Array.from(data, (item) => (typeof item === 'bigint' ? item : BigInt(Math.trunc(Number(item)))));
  }
  const converted = new ARRAY_OF[dtype](data.length);
  for (let i = 0; i < data.length; i++) converted[i] = dtype === 'bool' ? Number(Boolean(data[i])) : Number(data[i]);
  return converted;
}

/** The elements of a numeric value, flat. */
export function toNumbers(value: TensorValue): number[] {
  return Array.from(value.data as ArrayLike<unknown>, Number);
}

/** The only element of a value. */
export function toScalar(value: TensorValue): number {
  if (value.data.length !== 1) throw new InputError('bad-value', `A value of shape [${value.shape}] is not a scalar.`);
  return Number(value.data[0]);
}

/** The memory behind a numeric value, not copied. */
export function bytesOf({ data }: TensorValue): Uint8Array {
  if (Array.isArray(data)) throw new InputError('bad-value', 'A string value has no flat bytes.');
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

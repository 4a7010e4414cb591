import protobuf from 'protobufjs';
import { InputError, messageOf } from '../../errors.js';
import { protoSchema } from '../../graph/protos.js';
import { sizeOf } from '../../graph/values.js';
import { damaged } from '../checkpoint.js';
import type { StoredType } from './stored-types.js';

// PackedTensor is TensorProto with its lists of floats left as bytes: VGG has one of 100 million.
export const checkpointMessage = protoSchema(`
message Slice { message Extent { int64 start = 1; optional int64 length = 2; } repeated Extent extent = 1; }
message BundleHeader { int32 num_shards = 1; int32 endianness = 2; VersionDef version = 3; }
message BundleEntry {
  int32 dtype = 1; TensorShapeProto shape = 2; int32 shard_id = 3; int64 offset = 4; int64 size = 5;
  fixed32 checksum = 6; repeated Slice slices = 7;
}
message PackedTensor {
  bytes tensor_content = 4; bytes float_val = 5; bytes double_val = 6; repeated int32 int_val = 7;
  repeated bytes string_val = 8; bytes scomplex_val = 9; repeated int64 int64_val = 10; repeated bool bool_val = 11;
  bytes dcomplex_val = 12; repeated int32 half_val = 13; repeated uint32 uint32_val = 16;
  repeated uint64 uint64_val = 17;
}
message SavedModel { message MetaGraph { GraphDef graph_def = 2; } repeated MetaGraph meta_graphs = 2; }
message SavedSlices {
  message Tensor { string name = 1; TensorShapeProto shape = 2; int32 type = 3; repeated Slice slice = 4; }
  message Meta { repeated Tensor tensor = 1; }
  message Data { PackedTensor data = 3; }
  Meta meta = 1; Data data = 2;
}
`);

export type Int64 = number | { toString(): string };

export interface ShapeMessage {
  readonly dim: readonly { readonly size: Int64 }[];
}

/** Runs a parser on a file's bytes, and blames the file where it fails. */
export function parsing<T>(file: string, what: string, parse: () => T): T {
  try {
    return parse();
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw damaged(file, `${what} cannot be parsed (${messageOf(cause)})`, { cause });
  }
}

export function decodeMessage<T>(message: string, bytes: Uint8Array, file: string, what: string): T {
  return parsing(file, what, () => checkpointMessage(message).decode(bytes) as T);
}

export function shapeOf(message: ShapeMessage | null | undefined, file: string, name: string): number[] {
  const shape = (message?.dim ?? []).map(({ size }) => Number(size));
  if (shape.some((length) => length < 0) || !Number.isSafeInteger(sizeOf(shape))) {
    throw damaged(file, `${name} has the impossible shape [${shape}]`);
  }
  return shape;
}

export function unreadableType(type: StoredType, file: string, name: string): InputError {
  const message = `${name} in ${file} is a ${type.name} tensor, which only the program that wrote it can read.`;
  return new InputError('checkpoint-unsupported', message);
}

/** Reads the variable-length integers that tables and string tensors use. */
export function varintReader(bytes: Uint8Array): protobuf.Reader {
  return protobuf.Reader.create(bytes);
}

export function varints(numbers: readonly number[]): Uint8Array {
  return numbers.reduce((writer, number) => writer.uint64(number), protobuf.Writer.create()).finish();
}

export function uint32s(numbers: readonly number[]): Uint8Array {
  return new Uint8Array(Uint32Array.from(numbers).buffer);
}

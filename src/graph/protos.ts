import protobuf from 'protobufjs';
import type { DType } from './values.js';

/** The fields of TensorFlow's graph messages that slimts reads or writes, under their wire numbers. */
const GRAPH_MESSAGES = `
message TensorShapeProto { message Dim { int64 size = 1; } repeated Dim dim = 2; bool unknown_rank = 3; }
message TensorProto {
  int32 dtype = 1; TensorShapeProto tensor_shape = 2; bytes tensor_content = 4;
  repeated float float_val = 5; repeated double double_val = 6; repeated int32 int_val = 7;
  repeated bytes string_val = 8; repeated float scomplex_val = 9; repeated int64 int64_val = 10;
  repeated bool bool_val = 11; repeated double dcomplex_val = 12; repeated int32 half_val = 13;
  repeated uint32 uint32_val = 16; repeated uint64 uint64_val = 17;
}
message NameAttrList { string name = 1; map<string, AttrValue> attr = 2; }
message AttrValue {
  message ListValue {
    repeated bytes s = 2; repeated int64 i = 3; repeated float f = 4; repeated bool b = 5;
    repeated int32 type = 6; repeated TensorShapeProto shape = 7;
  }
  oneof value {
    ListValue list = 1; bytes s = 2; int64 i = 3; float f = 4; bool b = 5; int32 type = 6;
    TensorShapeProto shape = 7; TensorProto tensor = 8; NameAttrList func = 10;
  }
}
message NodeDef {
  string name = 1; string op = 2; repeated string input = 3; string device = 4; map<string, AttrValue> attr = 5;
}
message VersionDef { int32 producer = 1; int32 min_consumer = 2; }
message GraphDef { repeated NodeDef node = 1; VersionDef versions = 4; }
`;

/** TensorFlow's DataType numbers. */
export const DTYPE_NUMBER: Readonly<Record<DType | 'bfloat16' | 'resource', number>> = {
  float32: 1,
  float64: 2,
  int32: 3,
  uint8: 4,
  string: 7,
  int64: 9,
  bool: 10,
  bfloat16: 14,
  resource: 20,
};

/**
 * Looks up messages in a proto3 schema, which may use the graph messages above. Fields are in camelCase.
 * The schema is parsed on first use, to keep start-up short.
 */
export function protoSchema(schema = ''): (message: string) => protobuf.Type {
  let root: protobuf.Root | undefined;
  return (message) => {
    root ??= protobuf.parse(`syntax = "proto3";${GRAPH_MESSAGES}${schema}`).root;
    return root.lookupType(message);
  };
}

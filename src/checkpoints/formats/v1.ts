import { type Contents, damaged, type StoredTensor } from '../checkpoint.js';
import { decodeMessage, type ShapeMessage, shapeOf } from './messages.js';
import { joinSlices, keyOfSlice, type Slice } from './slices.js';
import type { StoredFile } from './stored-file.js';
import { typeOfNumber } from './stored-types.js';
import { Table } from './table.js';
import { type TensorMessage, valueOfMessage } from './tensor-proto.js';

interface SavedSlices {
  readonly meta?: { tensor: { name: string; shape?: ShapeMessage; type: number; slice: Slice[] }[] };
  readonly data?: { data?: TensorMessage };
}

/** A V1 checkpoint: in each shard a table that lists its slices under the empty key, and holds their values. */
export async function readV1(shards: readonly StoredFile[]): Promise<Contents> {
  const tensors = new Map<string, StoredTensor>();
  const slicesByName = new Map<string, (Slice & { table: Table })[]>();
  for (const shard of shards) {
    const table = await Table.open(shard);
    const { meta } = await savedSlices(table, '', 'the list of variables');
    if (!meta) throw damaged(shard.path, 'it has no list of variables');
    for (const { name, ...listed } of meta.tensor) {
      const [type, shape] = [typeOfNumber(listed.type), shapeOf(listed.shape, shard.path, name)];
      const slices = slicesByName.get(name) ?? [];
      slices.push(...listed.slice.map(({ extent }) => ({ extent, table })));
      slicesByName.set(name, slices);
      const read = () =>
        joinSlices({ file: shard.path, name, shape }, slices, async (slice, shape) => {
          const file = slice.table.file.path;
          const { data } = await savedSlices(slice.table, keyOfSlice(name, slice), name);
          if (!data?.data) throw damaged(file, `${name} has no values`);
          return valueOfMessage(data.data, { file, name, type, shape });
        });
      tensors.set(name, { dtype: type.dtype, storedDtype: type.name, shape, read });
    }
  }
  return { tensors };
}

async function savedSlices(table: Table, key: string, what: string): Promise<SavedSlices> {
  const bytes = await table.get(key);
  return bytes ? decodeMessage('SavedSlices', bytes, table.file.path, what) : {};
}

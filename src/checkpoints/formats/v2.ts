import { existsSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { sizeOf, type TensorValue } from '../../graph/values.js';
import { maskedCrc32c } from '../../io/crc32c.js';
import { type Contents, damaged, type StoredTensor } from '../checkpoint.js';
import { dataFileOf } from '../file-names.js';
import {
  decodeMessage,
  type Int64,
  parsing,
  type ShapeMessage,
  shapeOf,
  uint32s,
  unreadableType,
  varintReader,
} from './messages.js';
import { joinSlices, keyOfSlice, type Slice } from './slices.js';
import { type OpenFile, refuseImpostor, StoredFile } from './stored-file.js';
import { type StoredType, typeOfNumber, valueOfBytes } from './stored-types.js';
import { Table } from './table.js';

interface Entry {
  readonly dtype: number;
  readonly shape?: ShapeMessage;
  readonly shardId: number;
  readonly offset: Int64;
  readonly size: Int64;
  readonly checksum: number;
  readonly slices: readonly Slice[];
}

/** A V2 checkpoint: PREFIX.index is a table of where each tensor lies in the PREFIX.data-* files. */
export async function readV2(prefix: string, open: OpenFile): Promise<Contents> {
  const file = `${prefix}.index`;
  const { entries, numShards } = await readIndex(await open(file));
  const shards = new Map<number, StoredFile>();
  for (const [key, entry] of entries) {
    if (entry.slices.length) continue;
    const shard = shards.get(entry.shardId) ?? (await openShard(dataFileOf(prefix, entry.shardId, numShards), open));
    shards.set(entry.shardId, shard);
    shard.expect(Number(entry.offset), Number(entry.size), key.startsWith('\0') ? 'a slice' : nameOfKey(key));
  }

  const tensors = new Map<string, StoredTensor>();
  for (const [key, entry] of entries) {
    if (key.startsWith('\0')) continue;
    const name = nameOfKey(key);
    const [type, shape] = [typeOfNumber(entry.dtype), shapeOf(entry.shape, file, name)];
    const readPart = (part: Entry | undefined, shape: readonly number[]) => {
      const shard = part && shards.get(part.shardId);
      if (!shard) throw damaged(file, `a slice of ${name} is missing`);
      return readEntry(shard, part, name, type, shape);
    };
    const readSlice = (slice: Slice, shape: readonly number[]) => readPart(entries.get(keyOfSlice(name, slice)), shape);
    const read = () =>
      entry.slices.length ? joinSlices({ file, name, shape }, entry.slices, readSlice) : readPart(entry, shape);
    tensors.set(name, { dtype: type.dtype, storedDtype: type.name, shape, read });
  }
  return { tensors };
}

function nameOfKey(key: string): string {
  return Buffer.from(key, 'latin1').toString();
}

async function readIndex(index: StoredFile): Promise<{ entries: Map<string, Entry>; numShards: number }> {
  const table = await (await Table.open(index)).all();
  const bytes = table.get('');
  if (!bytes) throw damaged(index.path, 'it has no header');
  const header = decodeMessage<{ numShards: number; endianness: number }>('BundleHeader', bytes, index.path, 'header');
  if (header.endianness) {
    const message = `${index.path} was written on a big-endian machine. Save it again on a little-endian one.`;
    throw new InputError('checkpoint-unsupported', message);
  }
  const entries = new Map<string, Entry>();
  for (const [key, value] of table) {
    if (key) entries.set(key, decodeMessage('BundleEntry', value, index.path, 'an entry'));
  }
  return { entries, numShards: header.numShards };
}

function openShard(path: string, open: OpenFile): Promise<StoredFile> {
  if (existsSync(path)) return open(path);
  throw new InputError(
    'checkpoint-data-missing',
    `The data file ${path} is missing: the .index file beside it only says where the values lie. Copy it there too.`,
  );
}

async function readEntry(
  shard: StoredFile,
  entry: Entry,
  name: string,
  type: StoredType,
  shape: readonly number[],
): Promise<TensorValue> {
  if (!type.width && type.name !== 'string') throw unreadableType(type, shard.path, name);
  const [offset, size, count] = [Number(entry.offset), Number(entry.size), sizeOf(shape)];
  if (type.width ? size !== count * type.width : size < count) {
    throw damaged(shard.path, `${name} takes ${size} bytes, which does not fit its shape [${shape}]`);
  }
  const bytes = await shard.read(offset, size, name);
  const strings = type.width ? undefined : parsing(shard.path, name, () => splitStrings(bytes, count));
  if (maskedCrc32c(strings?.checked ?? bytes) !== entry.checksum) {
    throw damaged(shard.path, `${name}, at byte ${offset}, has a wrong checksum`);
  }
  return strings ? { dtype: 'string', shape, data: strings.data } : valueOfBytes(type, shape, bytes);
}

/** Lengths as varints, a checksum of those, then the strings. Checksums take each length as 32 bits. */
function splitStrings(bytes: Buffer, count: number): { data: Uint8Array[]; checked: Uint8Array } {
  const reader = varintReader(bytes);
  const lengths = Array.from({ length: count }, () => reader.uint32());
  const checked = Buffer.concat([uint32s(lengths), bytes.subarray(reader.pos)]);
  let end = reader.pos + 4;
  const data = lengths.map((length) => {
    end += length;
    return new Uint8Array(bytes.subarray(end - length, end));
  });
  return { data, checked };
}

/** How many data files the index at `prefix` speaks of. */
export async function countShards(prefix: string): Promise<number> {
  const index = new StoredFile(`${prefix}.index`);
  try {
    await refuseImpostor(index);
    return (await readIndex(index)).numShards;
  } finally {
    index.close();
  }
}

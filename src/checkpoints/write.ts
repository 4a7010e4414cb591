import { existsSync } from 'node:fs';
import { type FileHandle, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../errors.js';
import { DTYPE_NUMBER } from '../graph/protos.js';
import { bytesOf, sizeOf, type TensorValue } from '../graph/values.js';
import { writeAtomically } from '../io/atomic-write.js';
import { maskedCrc32c } from '../io/crc32c.js';
import { makeFolder } from '../io/make-folder.js';
import { dataFileOf, namesIn, V2_SUFFIX } from './file-names.js';
import { checkpointMessage, uint32s, varints } from './formats/messages.js';
import { encodeTable, keyOfName } from './formats/table.js';

/** Small tensors are gathered into writes of about this size. */
const WRITE_BYTES = 1 << 22;

/** Writes a TensorFlow V2 checkpoint. The index comes last, so a checkpoint that has one is whole. */
export async function writeCheckpoint(prefix: string, values: ReadonlyMap<string, TensorValue>): Promise<void> {
  const { entries, pieces } = layOut(values);
  const write = async (numShards: number): Promise<void> => {
    const header = checkpointMessage('BundleHeader')
      .encode({ numShards, version: { producer: 1 } })
      .finish();
    await writeAtomically(dataFileOf(prefix, 0, numShards), (file) => writePieces(file, pieces));
    await writeAtomically(`${prefix}.index`, encodeTable(new Map([['', header], ...entries])));
  };
  const [dir, dataFile] = [dirname(prefix), dataFileOf(prefix, 0, 1)];
  makeFolder(dir);
  const replaces = existsSync(`${prefix}.index`);
  // Two files cannot be replaced at once. Going by way of another shard count, each index finds its own data.
  if (replaces && existsSync(dataFile)) await write(2);
  await write(1);
  for (const name of replaces ? await namesIn(dir) : []) {
    const isOldData = name.replace(V2_SUFFIX, '') === basename(prefix) && /\d-of-\d{5}$/.test(name);
    if (isOldData && name !== basename(dataFile)) await rm(join(dir, name), { force: true });
  }
}

function layOut(values: ReadonlyMap<string, TensorValue>): { entries: Map<string, Uint8Array>; pieces: Uint8Array[] } {
  const entries = new Map<string, Uint8Array>();
  const pieces: Uint8Array[] = [];
  const BundleEntry = checkpointMessage('BundleEntry');
  let offset = 0;
  for (const [name, value] of [...values].sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (!name || name.includes('\0'))
      throw new InputError('bad-value', `${JSON.stringify(name)} cannot name a tensor.`);
    if (value.data.length !== sizeOf(value.shape)) {
      throw new InputError('bad-value', `The ${value.data.length} values of ${name} do not fill [${value.shape}].`);
    }
    const { bytes, checksum } = encodeValue(value);
    const shape = { dim: value.shape.map((size) => ({ size })) };
    const entry = { dtype: DTYPE_NUMBER[value.dtype], shape, offset, size: bytes.length, checksum };
    entries.set(keyOfName(name), BundleEntry.encode(entry).finish());
    pieces.push(bytes);
    offset += bytes.length;
  }
  return { entries, pieces };
}

function encodeValue(value: TensorValue): { bytes: Uint8Array; checksum: number } {
  if (!Array.isArray(value.data)) return { bytes: bytesOf(value), checksum: maskedCrc32c(bytesOf(value)) };
  const lengths = value.data.map(({ length }) => length);
  const rest = Buffer.concat([uint32s([maskedCrc32c(uint32s(lengths))]), ...value.data]);
  const checksum = maskedCrc32c(Buffer.concat([uint32s(lengths), rest]));
  return { bytes: Buffer.concat([varints(lengths), rest]), checksum };
}

async function writePieces(file: FileHandle, pieces: readonly Uint8Array[]): Promise<void> {
  let [first, bytes] = [0, 0];
  for (const [i, piece] of pieces.entries()) {
    bytes += piece.length;
    if (i + 1 < pieces.length && bytes + pieces[i + 1].length <= WRITE_BYTES) continue;
    await file.writeFile(i === first ? piece : Buffer.concat(pieces.slice(first, i + 1)));
    [first, bytes] = [i + 1, 0];
  }
}

import { sizeOf } from '../../graph/values.js';
import { type Contents, damaged, type StoredTensor } from '../checkpoint.js';
import { parsing, unreadableType } from './messages.js';
import type { StoredFile } from './stored-file.js';
import { typeOfSafetensors, valueOfBytes } from './stored-types.js';

/** The format's own limit. */
const MAX_HEADER_BYTES = 100_000_000;
const LENGTH_BYTES = 8;

/** A safetensors file: the length of a JSON header, the header, then the tensors' bytes. */
export async function readSafetensors(stored: StoredFile): Promise<Contents> {
  const file = stored.path;
  const length = Number((await stored.read(0, LENGTH_BYTES, 'the header')).readBigUInt64LE());
  if (length > MAX_HEADER_BYTES) throw damaged(file, `its header claims ${length} bytes, and the limit is 100 MB`);
  const text = (await stored.read(LENGTH_BYTES, length, 'the header')).toString();
  const header = parsing(file, 'the header', () => Object.entries<Record<string, unknown> | null>(JSON.parse(text)));

  const tensors = new Map<string, StoredTensor>();
  for (const [name, entry] of header) {
    if (name === '__metadata__') continue;
    const { dtype, shape, data_offsets: offsets } = entry ?? {};
    if (typeof dtype !== 'string' || !isCounts(shape) || !isCounts(offsets)) {
      throw damaged(file, `the header gives ${name} no type, shape or position`);
    }
    const type = typeOfSafetensors(dtype);
    const [start, size] = [LENGTH_BYTES + length + offsets[0], offsets[1] - offsets[0]];
    stored.expect(start, size, name);
    if (type.width && size !== sizeOf(shape) * type.width) {
      throw damaged(file, `${name} takes ${size} bytes, which does not fit its shape [${shape}]`);
    }
    const read = async () => {
      if (!type.width) throw unreadableType(type, file, name);
      return valueOfBytes(type, shape, await stored.read(start, size, name));
    };
    tensors.set(name, { dtype: type.dtype, storedDtype: type.name, shape, read });
  }
  return { tensors };
}

function isCounts(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((item) => Number.isSafeInteger(item) && item >= 0);
}

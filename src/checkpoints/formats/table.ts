import snappy from 'snappyjs';
import { maskedCrc32c } from '../../io/crc32c.js';
import { damaged } from '../checkpoint.js';
import { parsing, uint32s, varintReader, varints } from './messages.js';
import { MAX_PIECE_BYTES, type StoredFile } from './stored-file.js';

/** LevelDB's table format: a V1 checkpoint is one such table, and so is the index of a V2 checkpoint. */
export const TABLE_MAGIC = Buffer.from('57fb808b247547db', 'hex');
const FOOTER_BYTES = 48;
/** After each block come its kind of compression and its checksum. */
const TRAILER_BYTES = 5;
const SNAPPY = 1;
/** Snappy's best case is 64 bytes from 3. */
const MAX_SNAPPY_RATIO = 22;
const BLOCK_BYTES = 1 << 18;
const CACHED_BLOCKS = 16;

/** Keys are bytes, held as Latin-1 so that strings compare as the bytes do. */
export type Entries = Map<string, Buffer>;

export function keyOfName(name: string): string {
  return Buffer.from(name).toString('latin1');
}

export class Table {
  readonly #cache = new Map<string, Entries>();

  private constructor(
    readonly file: StoredFile,
    /** The position of each block, under a key that none of the block's keys exceeds. */
    private readonly index: readonly (readonly [string, Buffer])[],
  ) {}

  static async open(file: StoredFile): Promise<Table> {
    if (file.size < FOOTER_BYTES) throw damaged(file.path, file.size ? 'it is cut off' : 'it is empty');
    const footer = await file.read(file.size - FOOTER_BYTES, FOOTER_BYTES, 'the footer');
    if (!footer.subarray(-TABLE_MAGIC.length).equals(TABLE_MAGIC)) {
      throw damaged(file.path, 'it does not end as a TensorFlow checkpoint does, so it was probably cut off');
    }
    const [, , offset, size] = numbersIn(file, footer, 4);
    return new Table(file, [...(await readBlock(file, offset, size))]);
  }

  async get(key: string): Promise<Buffer | undefined> {
    const found = this.index.find(([last]) => key <= last);
    return found && (await this.#block(...found)).get(key);
  }

  async all(): Promise<Entries> {
    const entries: Entries = new Map();
    for (const block of this.index) for (const [key, value] of await this.#block(...block)) entries.set(key, value);
    return entries;
  }

  async #block(last: string, position: Buffer): Promise<Entries> {
    const [offset, size] = numbersIn(this.file, position, 2);
    const entries = this.#cache.get(last) ?? (await readBlock(this.file, offset, size));
    if (this.#cache.size > CACHED_BLOCKS) this.#cache.clear();
    if (size < 16 * BLOCK_BYTES) this.#cache.set(last, entries);
    return entries;
  }
}

function numbersIn(file: StoredFile, bytes: Buffer, count: number): number[] {
  const reader = varintReader(bytes);
  return parsing(file.path, 'the position of a block', () => Array.from({ length: count }, () => +reader.uint64()));
}

async function readBlock(file: StoredFile, offset: number, size: number): Promise<Entries> {
  const what = `the block at byte ${offset}`;
  const stored = await file.read(offset, size + TRAILER_BYTES, what);
  if (maskedCrc32c(stored.subarray(0, size + 1)) !== stored.readUInt32LE(size + 1)) {
    throw damaged(file.path, `${what} has a wrong checksum`);
  }
  return parsing(file.path, what, () => {
    const body = stored.subarray(0, size);
    if (stored[size] > SNAPPY) throw new Error(`unknown compression ${stored[size]}`);
    const limit = Math.min(size * MAX_SNAPPY_RATIO, MAX_PIECE_BYTES);
    return parseBlock(stored[size] === SNAPPY ? snappy.uncompress(body, limit) : body);
  });
}

/** Each key repeats a stated number of bytes from the one before. A list of restart points ends the block. */
function parseBlock(block: Buffer): Entries {
  const end = block.length - 4 * (block.readUInt32LE(block.length - 4) + 1);
  if (end < 0) throw new Error('too many restart points');
  const reader = varintReader(block.subarray(0, end));
  const entries: Entries = new Map();
  for (let key = ''; reader.pos < end; ) {
    const [shared, fresh, length] = [reader.uint32(), reader.uint32(), reader.uint32()];
    const start = reader.pos + fresh;
    if (shared > key.length || start + length > end) throw new Error('an entry overruns it');
    key = key.slice(0, shared) + block.toString('latin1', reader.pos, start);
    entries.set(key, block.subarray(start, start + length));
    reader.pos = start + length;
  }
  return entries;
}

type Entry = readonly [key: string, value: Uint8Array];

export function encodeTable(entries: ReadonlyMap<string, Uint8Array>): Buffer {
  const blocks: Buffer[] = [];
  let offset = 0;
  const append = (content: readonly Entry[]): Uint8Array => {
    const block = encodeBlock(content);
    blocks.push(block);
    offset += block.length;
    return varints([offset - block.length, block.length - TRAILER_BYTES]);
  };
  const sorted = [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
  const index: Entry[] = [];
  let [first, bytes] = [0, 0];
  for (const [i, [key, value]] of sorted.entries()) {
    bytes += key.length + value.length;
    if (bytes < BLOCK_BYTES && i < sorted.length - 1) continue;
    index.push([key, append(sorted.slice(first, i + 1))]);
    [first, bytes] = [i + 1, 0];
  }
  const positions = Buffer.concat([append([]), append(index)], FOOTER_BYTES - TABLE_MAGIC.length);
  return Buffer.concat([...blocks, positions, TABLE_MAGIC]);
}

/** Writes every key whole, which makes every entry a restart point. */
function encodeBlock(entries: readonly Entry[]): Buffer {
  const encoded = entries.map(([key, value]) =>
    Buffer.concat([varints([0, key.length, value.length]), Buffer.from(key, 'latin1'), value]),
  );
  const restarts = [0];
  for (const entry of encoded.slice(0, -1)) restarts.push(restarts[restarts.length - 1] + entry.length);
  const body = Buffer.concat([...encoded, uint32s([...restarts, restarts.length]), Buffer.of(0)]);
  return Buffer.concat([body, uint32s([maskedCrc32c(body)])]);
}

import { isUtf8 } from 'node:buffer';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { InputError, messageOf, SlimError } from '../errors.js';
import type { ArchiveSink } from './archive-sink.js';

const [KIND_MASK, SYMBOLIC_LINK] = [0o170000, 0o120000];
const UTF8_FLAG = 0x800;
const MAX_LINK_BYTES = 4096;

/** Feeds a zip file to the sink. `onProgress` gets the compressed bytes read so far. */
export async function unpackZip(sink: ArchiveSink, onProgress: (done: number) => void): Promise<void> {
  try {
    // The directory is read twice so that a bad name or size is refused before anything is written.
    const wanted: (string | undefined)[] = [];
    await eachEntry(sink.archive, async (entry) => {
      const name = sink.admit(nameOf(entry));
      wanted.push(name);
      if (name === undefined) return;
      if (entry.isEncrypted() || ![0, 8].includes(entry.compressionMethod)) {
        const cause = entry.isEncrypted() ? 'is protected by a password' : 'uses a compression other than deflate';
        throw new InputError(
          'archive-unsupported',
          `${sink.archive} ${cause}. Unpack it yourself and give the folder.`,
        );
      }
      sink.reserve(entry.uncompressedSize);
    });
    let [index, done] = [0, 0];
    await eachEntry(sink.archive, async (entry, zip) => {
      const name = wanted[index++];
      if (name !== undefined) await take(sink, name, entry, zip);
      done += entry.compressedSize;
      onProgress(done);
    });
  } catch (error) {
    const ours = error instanceof SlimError || (error instanceof Error && 'syscall' in error);
    throw ours ? error : sink.damaged(messageOf(error));
  }
}

async function eachEntry(path: string, visit: (entry: Entry, zip: ZipFile) => Promise<void>): Promise<void> {
  const zip = await yauzl.openPromise(path, { decodeStrings: false, autoClose: false });
  try {
    for await (const entry of zip.eachEntry()) await visit(entry, zip);
  } finally {
    zip.close();
  }
}

/** macOS writes names in UTF-8 without setting the flag that says so. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = isUtf8(fileNameRaw) ? generalPurposeBitFlag | UTF8_FLAG : generalPurposeBitFlag;
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}

async function take(sink: ArchiveSink, name: string, entry: Entry, zip: ZipFile): Promise<void> {
  if (nameOf(entry).endsWith('/')) return sink.folder(name);
  const mode = entry.externalFileAttributes >>> 16;
  const isLink = (mode & KIND_MASK) === SYMBOLIC_LINK && entry.uncompressedSize <= MAX_LINK_BYTES;
  const target: Buffer[] = [];
  if (!isLink) sink.open(name, entry.uncompressedSize, mode);
  let checksum = 0;
  // yauzl holds the stream to the declared size, but leaves the checksum to us.
  for await (const chunk of await zip.openReadStreamPromise(entry)) {
    checksum = crc32(chunk, checksum);
    if (isLink) target.push(chunk);
    else sink.write(chunk);
  }
  sink.close();
  if (checksum !== entry.crc32) throw sink.damaged(`${name} has the wrong checksum`);
  if (isLink) sink.symbolicLink(name, Buffer.concat(target).toString());
}

import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Parser, type ReadEntry } from 'tar';
import { messageOf, systemCode } from '../errors.js';
import type { ArchiveSink } from './archive-sink.js';

/** Writers pad the end to a multiple of their block size, which is 10 KiB unless told otherwise. */
const MAX_PADDING = 2 ** 26;

/** Feeds a tar file to the sink. `onProgress` gets the bytes of the file read so far. */
export async function unpackTar(sink: ArchiveSink, gzipped: boolean, onProgress: (done: number) => void) {
  let ended = false;
  let padding = 0;
  // The parser calls its listeners from within write(), so whatever they throw arrives in the loop below.
  const parser = new Parser({ strict: true, brotli: false, zstd: false, onReadEntry: (entry) => take(sink, entry) });
  parser.on('eof', () => {
    ended = true;
  });
  parser.on('error', (error) => {
    throw sink.damaged(messageOf(error));
  });
  const file = createReadStream(sink.archive, { highWaterMark: 2 ** 18 });
  const input = gzipped ? pipeline(file, createGunzip({ chunkSize: 2 ** 18 }), () => {}) : file;
  try {
    // Reading goes on past the end marker, since gzip's checksum comes last.
    for await (const chunk of input) {
      if (ended) padding += chunk.length;
      else parser.write(chunk);
      if (padding > MAX_PADDING) break;
      onProgress(file.bytesRead);
    }
  } catch (error) {
    throw systemCode(error)?.startsWith('Z_') ? sink.damaged(messageOf(error)) : error;
  }
  parser.end();
  if (!ended && !gzipped) throw sink.damaged('it has no end marker');
}

function take(sink: ArchiveSink, entry: ReadEntry): void {
  const name = sink.admit(entry.path);
  if (name === undefined) return void entry.resume();
  if (['File', 'OldFile', 'ContiguousFile'].includes(entry.type)) {
    sink.reserve(entry.size);
    sink.open(name, entry.size, entry.mode);
    entry.on('end', () => sink.close());
    entry.on('data', (chunk) => sink.write(chunk));
  } else if (entry.type === 'Directory') sink.folder(name);
  else if (entry.type === 'SymbolicLink') sink.symbolicLink(name, entry.linkpath ?? '');
  else if (entry.type === 'Link') sink.hardLink(name, entry.linkpath ?? '');
  entry.resume();
}

import { isUtf8 } from 'node:buffer';
import { open } from 'node:fs/promises';
import { InputError, systemCode } from '../errors.js';
import { decodeAs, decodeLegacy } from './text-code-pages.js';

/** Labels and settings are far smaller; a larger file was named by mistake. */
const DEFAULT_MAX_BYTES = 16 * 2 ** 20;

export interface TextOptions {
  /** For a file that is neither Unicode nor plainly in one code page: a WHATWG name such as `windows-1251`. */
  readonly encoding?: string;
  /** The flag that sets `encoding`, where there is one, for the message about an ambiguous file. */
  readonly encodingFlag?: string;
}

const UNREADABLE: Readonly<Record<string, string>> = {
  ENOENT: 'does not exist. Check the path',
  ENOTDIR: 'does not exist. Check the path',
  EISDIR: 'is a folder. Give a text file',
  EACCES: 'may not be read by this user. Check its permissions',
};

/** Reads a text file as people save it: see `decodeText`. */
export async function readText(
  path: string,
  options: TextOptions & { readonly maxBytes?: number } = {},
): Promise<string> {
  const { maxBytes = DEFAULT_MAX_BYTES } = options;
  const tooLarge = () =>
    new InputError('file-too-large', `${path} is larger than the limit of ${maxBytes} bytes. Is it the right file?`);
  const chunks: Buffer[] = [];
  try {
    const file = await open(path);
    try {
      if ((await file.stat()).size > maxBytes) throw tooLarge();
      // A pipe has no size, so the bytes are counted as well.
      let size = 0;
      for await (const chunk of file.createReadStream({ autoClose: false })) {
        size += chunk.length;
        if (size > maxBytes) throw tooLarge();
        chunks.push(chunk);
      }
    } finally {
      await file.close();
    }
  } catch (error) {
    const code = systemCode(error) ?? '';
    if (!UNREADABLE[code]) throw error;
    const kind = code === 'ENOENT' ? 'file-not-found' : 'file-unreadable';
    throw new InputError(kind, `${path} ${UNREADABLE[code]}.`, { cause: error });
  }
  return decodeText(Buffer.concat(chunks), path, options);
}

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark, or a legacy code page where the bytes leave no doubt
 * about it. Every line ending becomes `\n`. `name` is for messages.
 */
export function decodeText(bytes: Uint8Array, name: string, options: TextOptions = {}): string {
  const text = decode(bytes, name, options);
  if (text.includes('\0')) throw notText(name);
  // Joining files with `cat` leaves a mark at the start of each part.
  return text.replace(/\r*\n|\r/g, '\n').replace(/^\uFEFF+/gm, '');
}

function decode(bytes: Uint8Array, name: string, options: TextOptions): string {
  const unicode = markedEncoding(bytes) ?? unmarkedUtf16(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (!unicode && bytes.includes(0) && !options.encoding) throw notText(name);
  const encoding = unicode ?? options.encoding;
  if (!encoding) return decodeLegacy(bytes, name, options.encodingFlag);
  const text = decodeAs(bytes, encoding);
  if (text !== undefined) return text;
  throw new InputError('bad-encoding', `${name} is not valid ${encoding}. Save it again as UTF-8.`);
}

function notText(name: string): InputError {
  return new InputError('not-text', `${name} holds binary data, or text in UTF-32. Give a text file saved as UTF-8.`);
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : undefined;
}

/** Digits, separators and line ends have a zero high byte, so the zeros fall mostly on one side. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  if (bytes.length % 2 !== 0) return undefined;
  const sample = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  for (const [i, byte] of sample.entries()) if (byte === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) < sample.length / 20) return undefined;
  if (odd > 2 * even) return 'utf-16le';
  return even > 2 * odd ? 'utf-16be' : undefined;
}

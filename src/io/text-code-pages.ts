import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { TextDecoder } from 'node:util';
import { InputError } from '../errors.js';

const LATIN_PAGES = ['windows-1252', 'windows-1250', 'windows-1254'];
/** Unlike single-byte code pages, these have a structure that other text does not fit by chance. */
const MULTI_BYTE_PAGES = ['Shift_JIS', 'EUC-JP', 'EUC-KR', 'GB18030', 'Big5'];

/** The text, or undefined where the bytes are not valid in that encoding. */
export function decodeAs(bytes: Uint8Array, encoding: string): string | undefined {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    const examples = 'windows-1252, windows-1251, macintosh, shift_jis or gbk';
    throw new InputError('unknown-encoding', `"${encoding}" is not an encoding. Use a name such as ${examples}.`);
  }
  try {
    // Without `stream`, some releases of Node read windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** Decodes text that is not Unicode, or refuses it where more than one reading is plausible. */
export function decodeLegacy(bytes: Uint8Array, name: string, encodingFlag?: string): string {
  const lines = Buffer.from(bytes)
    .toString('latin1')
    .split(/\r\n?|\n/);
  const text = plainLatin(bytes, lines) ?? plainMultiByte(bytes);
  if (text !== undefined) return text;
  const index = lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
  const sample = Buffer.from(lines[index].slice(0, 80), 'latin1');
  const readings = new Map<string, string>();
  for (const page of [...LATIN_PAGES, 'windows-1251']) {
    const reading = decodeAs(sample, page);
    if (reading && !readings.has(reading)) readings.set(reading, `${JSON.stringify(reading)} in ${page}`);
  }
  throw new InputError(
    'ambiguous-encoding',
    `${name} is not UTF-8, and its code page cannot be told for sure: line ${index + 1} reads ` +
      `${[...readings.values()].slice(0, 2).join(' but ')}. Save it as UTF-8` +
      `${encodingFlag ? `, or name the encoding with ${encodingFlag}` : ''}.`,
  );
}

/** Accented letters inside Latin words, on which the Latin code pages all agree, such as é, ü and ç. */
function plainLatin(bytes: Uint8Array, lines: readonly string[]): string | undefined {
  for (const line of lines) {
    // Below 0xC0 lie the letters of the DOS and Macintosh pages, and the trailing bytes of UTF-8.
    if (/[\x80-\xbf]/.test(line)) return undefined;
    for (const [word] of line.matchAll(/[A-Za-z\xc0-\xff]+/g)) {
      if (!/[A-Za-z]/.test(word) || /[\xc0-\xff]{3}|[a-z][\xc0-\xde]/.test(word)) return undefined;
    }
  }
  const [first, ...others] = LATIN_PAGES.map((page) => decodeAs(bytes, page));
  return others.every((other) => other === first) ? first : undefined;
}

function plainMultiByte(bytes: Uint8Array): string | undefined {
  const chardet: typeof import('chardet') = createRequire(import.meta.url)('chardet');
  const [best, second] = chardet.analyse(bytes.subarray(0, 2 ** 16));
  const sure = best?.confidence === 100 && (second?.confidence ?? 0) <= 60;
  return sure && MULTI_BYTE_PAGES.includes(best.name) ? decodeAs(bytes, best.name) : undefined;
}

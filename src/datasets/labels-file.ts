import { stat } from 'node:fs/promises';
import { InputError } from '../errors.js';
import { readText } from '../io/text.js';

export const MAX_CLASSES = 100_000;
const MAX_FILE_BYTES = 16 * 2 ** 20;

/** The name of class 0 where ids start at 1, as in ImageNet's shards. */
export const BACKGROUND = 'background';

export interface LabelList {
  readonly names: string[];
  /** Whether the file gave ids. A bare list does not say whether it starts at 0 or at 1. */
  readonly numbered: boolean;
}

interface Line {
  readonly number: number;
  readonly text: string;
}

/** An id, a separator and a name. Slim writes a colon; spreadsheets and other tools write the rest. */
const NUMBERED_FORMS = [/^"?(\d+)\s*:(.*)$/s, /^"?(\d+)"?\s*[,;\t](.*)$/s, /^(\d+) +(.+)$/s];

/** Reads class names from slim's `id:name` lines, or from a list with one name a line. */
export async function readLabelsFile(path: string): Promise<string[]> {
  return (await readLabelList(path)).names;
}

export async function readLabelList(path: string): Promise<LabelList> {
  const size = await stat(path).then(
    (stats) => stats.size,
    () => 0,
  );
  if (size > MAX_FILE_BYTES) throw badLabels(path, `it is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
  return parseLabels(await readText(path), path);
}

export function parseLabels(text: string, path: string): LabelList {
  const lines = text
    .split(/\r\n|\r|\n/)
    .map((line, i) => ({ number: i + 1, text: line.trim().normalize('NFC') }))
    .filter((line) => !/^[\s,;]*$/.test(line.text));
  if (lines.length === 0) throw badLabels(path, 'it names no classes');
  if (lines.length > MAX_CLASSES) throw badLabels(path, `it has more than the limit of ${MAX_CLASSES} classes`);
  const form = NUMBERED_FORMS.find((pattern, i) => {
    const ids = lines.flatMap((line) => pattern.exec(line.text)?.[1] ?? []).map(Number);
    // Names such as "10 cents" start with a number too, so after a space the numbers must count up.
    if (i === 2) return ids.length === lines.length && ids[0] <= 1 && ids.every((id, n) => id === ids[0] + n);
    return ids.length * 2 >= lines.length || ids.includes(0);
  });
  if (!form) return { names: lines.map((line) => line.text), numbered: false };
  return { names: numberedNames(lines, form, path), numbered: true };
}

function numberedNames(lines: readonly Line[], form: RegExp, path: string): string[] {
  const names: (string | undefined)[] = [];
  for (const { number, text } of lines) {
    const match = form.exec(text);
    if (!match) {
      // A title or a header may stand above the first class, and a comment anywhere.
      if (names.length === 0 || text.startsWith('#')) continue;
      throw badLabels(path, `line ${number} (${JSON.stringify(text.slice(0, 60))}) has no id`);
    }
    const id = Number(match[1]);
    if (id >= MAX_CLASSES) throw badLabels(path, `line ${number} has the id ${id}, past the limit of ${MAX_CLASSES}`);
    if (names[id] !== undefined) throw badLabels(path, `line ${number} repeats the id ${id}`);
    const name = form === NUMBERED_FORMS[0] && !text.startsWith('"') ? match[2].trim() : unquote(match[2]);
    names[id] = name || `${id}`;
  }
  return Array.from(names, (name, id) => name ?? (id === 0 ? BACKGROUND : `${id}`));
}

/** Undoes a spreadsheet's quotes and empty columns. */
function unquote(cell: string): string {
  let end = cell.length;
  while (end > 0 && ',;\t '.includes(cell[end - 1])) end--;
  const text = cell.slice(0, end).trim();
  return text.endsWith('"') ? text.slice(text.startsWith('"') ? 1 : 0, -1).replaceAll('""', '"') : text;
}

function badLabels(path: string, cause: string): InputError {
  return new InputError('bad-labels', `Cannot read ${path}: ${cause}. Write one class a line, such as 0:daisy.`);
}

/** The text of slim's labels.txt. */
export function formatLabels(labels: readonly string[]): string {
  return labels.map((name, id) => `${id}:${name.replace(/[\r\n]+/g, ' ')}\n`).join('');
}

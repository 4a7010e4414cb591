import { ARRAY_OF, sizeOf, type TensorValue } from '../../graph/values.js';
import { damaged } from '../checkpoint.js';
import type { Int64 } from './messages.js';
import { keyOfName } from './table.js';

/** A box within a partitioned variable. An extent without a length spans its whole axis. */
export interface Slice {
  readonly extent: readonly { readonly start: Int64; readonly length?: Int64 }[];
}

const WHOLE_AXIS = -1;

function extentsOf(slice: Slice): [start: number, length: number][] {
  return slice.extent.map((axis) => [
    Number(axis.start),
    Object.hasOwn(axis, 'length') ? Number(axis.length) : WHOLE_AXIS,
  ]);
}

/** The table key of a slice, in TensorFlow's "ordered code": a zero, the name, the rank, then each extent. */
export function keyOfSlice(name: string, slice: Slice): string {
  const rank = slice.extent.length ? `\x01${String.fromCharCode(slice.extent.length)}` : '\0';
  return `\0${keyOfName(name).replaceAll('\0', '\0\xff')}\0\x01${rank}${extentsOf(slice).flat().map(signed).join('')}`;
}

/** Two's complement in as few bytes as leave one leading bit a byte, and those bits inverted. */
function signed(value: number): string {
  let length = 1;
  while (Math.max(value, -1 - value) >= 2 ** (7 * length - 1)) length++;
  const code = BigInt.asUintN(8 * length, BigInt(value)) ^ (BigInt(2 ** length - 1) << BigInt(7 * length));
  return Buffer.from(code.toString(16).padStart(2 * length, '0'), 'hex').toString('latin1');
}

interface Box {
  readonly start: readonly number[];
  readonly shape: readonly number[];
}

/** Reads the slices of a variable and puts them together. They must tile it exactly. */
export async function joinSlices<S extends Slice>(
  { file, name, shape }: { file: string; name: string; shape: readonly number[] },
  slices: readonly S[],
  read: (slice: S, shape: readonly number[]) => Promise<TensorValue>,
): Promise<TensorValue> {
  const boxes = slices.map(extentsOf).map((extents) => ({
    start: extents.map(([start]) => start),
    shape: extents.map(([, length], axis) => (length === WHOLE_AXIS ? shape[axis] : length)),
  }));
  if (!tiles(boxes, shape)) throw damaged(file, `the slices of ${name} do not make up its shape [${shape}]`);
  const parts: TensorValue[] = [];
  for (const [i, slice] of slices.entries()) parts.push(await read(slice, boxes[i].shape));
  if (parts.length === 1) return parts[0];

  const { dtype } = parts[0];
  const whole = [...shape, ...parts[0].shape.slice(shape.length)];
  const data = dtype === 'string' ? new Array<Uint8Array>(sizeOf(whole)) : new ARRAY_OF[dtype](sizeOf(whole));
  for (const [i, part] of parts.entries()) {
    let next = 0;
    const copy = (axis: number, offset: number): void => {
      const first = offset * whole[axis] + (boxes[i].start[axis] ?? 0);
      for (let at = first; at < first + part.shape[axis]; at++) {
        if (axis + 1 < whole.length) copy(axis + 1, at);
        else data[at] = part.data[next++];
      }
    };
    if (part.data.length) copy(0, 0);
  }
  return { dtype, shape: whole, data };
}

function tiles(boxes: readonly Box[], shape: readonly number[]): boolean {
  const end = (box: Box, axis: number) => box.start[axis] + box.shape[axis];
  const inside = (box: Box) =>
    box.shape.length === shape.length &&
    shape.every((length, axis) => box.start[axis] >= 0 && box.shape[axis] >= 0 && end(box, axis) <= length);
  const overlap = (a: Box, b: Box) =>
    shape.every((_, axis) => Math.max(a.start[axis], b.start[axis]) < Math.min(end(a, axis), end(b, axis)));
  return (
    boxes.length > 0 &&
    boxes.every(inside) &&
    boxes.reduce((total, box) => total + sizeOf(box.shape), 0) === sizeOf(shape) &&
    !boxes.some((box, i) => boxes.some((other, j) => j < i && overlap(box, other)))
  );
}

/** The length of an axis, or null where it is known only at run time. The rank is always known. */
export type Dim = number | null;
/** The length of each axis of a tensor. */
export type Shape = readonly Dim[];

/** Thrown by a shape rule. `defineOp` adds the op, its scope and its inputs' shapes. */
export class ShapeMismatch extends Error {}

export function check(condition: unknown, cause: string): asserts condition {
  if (!condition) throw new ShapeMismatch(cause);
}

export function formatShape(shape: Shape): string {
  return `[${shape.map((dim) => dim ?? '?').join(',')}]`;
}

export function isStatic(shape: Shape): shape is readonly number[] {
  return !shape.includes(null);
}

export function elementCount(shape: Shape): Dim {
  return isStatic(shape) ? shape.reduce((count, dim) => count * dim, 1) : null;
}

/** Whether some tensor could have both shapes. */
export function areCompatible(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((dim, i) => dim === null || b[i] === null || dim === b[i]);
}

/** All that two descriptions of one shape tell. */
export function mergeShapes(a: Shape, b: Shape): Shape {
  check(areCompatible(a, b), `${formatShape(a)} and ${formatShape(b)} must be the same shape`);
  return a.map((dim, i) => dim ?? b[i]);
}

export function padRank(shape: Shape, rank: number): Shape {
  return [...Array<Dim>(rank - shape.length).fill(1), ...shape];
}

export function broadcastShapes(a: Shape, b: Shape): Shape {
  const rank = Math.max(a.length, b.length);
  const right = padRank(b, rank);
  return padRank(a, rank).map((dim, i) => {
    if (dim === 1 || right[i] === 1) return dim === 1 ? right[i] : dim;
    check(areCompatible([dim], [right[i]]), `${formatShape(a)} and ${formatShape(b)} do not broadcast`);
    return dim ?? right[i];
  });
}

/** Counts a negative axis from the end. */
export function normalizeAxis(axis: number, rank: number): number {
  check(Number.isInteger(axis) && axis >= -rank && axis < rank, `there is no axis ${axis} at rank ${rank}`);
  return axis < 0 ? axis + rank : axis;
}

export function allAxes(rank: number): number[] {
  return Array.from({ length: rank }, (_, axis) => axis);
}

import { FILTER, TILE } from './winograd-tiles.js';

export type Matrix = readonly (readonly number[])[];

/** Where polynomials are evaluated, beside infinity. Points near ±1 keep rounding errors low. */
const POINTS = [0, 0.625, -0.625, 1.5, -1.5];

/** A tile's convolution is `output`ᵀ · ((`filter` · weights) ⊙ (`input` · pixels)), with squares laid out as columns. */
export interface WinogradMatrices {
  readonly input: Matrix;
  readonly filter: Matrix;
  readonly output: Matrix;
}

/** The Toom-Cook construction of F(4×4, 3×3), as in Lavin and Gray (2015). */
export function winogradMatrices(): WinogradMatrices {
  const others = (point: number) => POINTS.filter((other) => other !== point);
  const powers = (count: number, scaleAt: (point: number) => number): Matrix => [
    ...POINTS.map((point) => Array.from({ length: count }, (_, power) => point ** power * scaleAt(point))),
    Array.from({ length: count }, (_, power) => Number(power === count - 1)),
  ];
  return {
    input: inTwoDimensions([...POINTS.map((point) => [...withRoots(others(point)), 0]), withRoots(POINTS)]),
    filter: inTwoDimensions(
      powers(FILTER, (point) => others(point).reduce((scale, other) => scale / (point - other), 1)),
    ),
    output: inTwoDimensions(powers(TILE, () => 1)),
  };
}

/** The coefficients of the monic polynomial with these roots, from the constant up. */
function withRoots(roots: readonly number[]): number[] {
  if (roots.length === 0) return [1];
  const lower = withRoots(roots.slice(1));
  return [0, ...lower].map((shifted, i) => shifted - roots[0] * (lower[i] ?? 0));
}

/** The Kronecker product of a matrix with itself. */
function inTwoDimensions(matrix: Matrix): Matrix {
  return matrix.flatMap((down) => matrix.map((across) => down.flatMap((a) => across.map((b) => a * b))));
}

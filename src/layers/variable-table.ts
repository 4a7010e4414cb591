import { formatShape } from '../graph/shapes.js';
import type { Variable } from '../graph/tensor.js';
import { ARRAY_OF, type DType, sizeOf } from '../graph/values.js';
import { getModelVariables } from './find-variables.js';

/** One variable's type, shape and size. */
export interface VariableSize {
  readonly name: string;
  readonly dtype: DType;
  readonly shape: readonly number[];
  readonly trainable: boolean;
  /** The number of values. */
  readonly size: number;
  /** 0 for strings, whose lengths vary. */
  readonly bytes: number;
}

/** What `analyzeVariables` gives. */
export interface VariableAnalysis {
  readonly variables: readonly VariableSize[];
  readonly size: number;
  readonly trainableSize: number;
  readonly bytes: number;
}

/** The sizes of variables, by default the model's, and their totals. */
export function analyzeVariables(variables: readonly Variable[] = getModelVariables()): VariableAnalysis {
  const rows = variables.map(({ name, dtype, shape, trainable }): VariableSize => {
    const size = sizeOf(shape);
    const bytes = dtype === 'string' ? 0 : size * ARRAY_OF[dtype].BYTES_PER_ELEMENT;
    return { name, dtype, shape, trainable, size, bytes };
  });
  const total = (part: (row: VariableSize) => number) => rows.reduce((sum, row) => sum + part(row), 0);
  return {
    variables: rows,
    size: total(({ size }) => size),
    trainableSize: total(({ size, trainable }) => (trainable ? size : 0)),
    bytes: total(({ bytes }) => bytes),
  };
}

/** `analyzeVariables` as text in columns. */
export function variableTable(variables?: readonly Variable[]): string {
  const analysis = analyzeVariables(variables);
  const counts = (...values: number[]) => values.map((value) => value.toLocaleString('en-US'));
  const rows = [
    ['Variable', 'Shape', 'Values', 'Bytes'],
    ...analysis.variables.map(({ name, shape, size, bytes }) => [name, formatShape(shape), ...counts(size, bytes)]),
    ['Total', '', ...counts(analysis.size, analysis.bytes)],
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const aligned = (cell: string, column: number) => cell[column < 2 ? 'padEnd' : 'padStart'](widths[column]);
  return rows.map((row) => row.map(aligned).join('  ')).join('\n');
}

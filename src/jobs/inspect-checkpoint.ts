import { type CheckpointFormat, isReadable } from '../checkpoints/checkpoint.js';
import { type OpenCheckpointOptions, openCheckpoint } from '../checkpoints/open.js';
import type { TensorValue } from '../graph/values.js';

export interface InspectedVariable {
  readonly name: string;
  /** As stored, under TensorFlow's name. */
  readonly dtype: string;
  readonly shape: readonly number[];
  /** In float64; null for what is not a real number. */
  readonly sum: number | null;
}

/** What `inspectCheckpoint` found. */
export interface CheckpointInspection {
  readonly kind: 'checkpoint';
  readonly checkpoint: string;
  readonly format: CheckpointFormat;
  readonly globalStep: number | null;
  readonly variables: InspectedVariable[];
}

/** Lists a checkpoint's variables. Each is read, so every checksum is verified. */
export async function inspectCheckpoint(
  pointer: string,
  options: OpenCheckpointOptions = {},
): Promise<CheckpointInspection> {
  const checkpoint = await openCheckpoint(pointer, options);
  try {
    const variables: InspectedVariable[] = [];
    for (const [name, variable] of checkpoint.variables) {
      const value = isReadable(variable) ? await checkpoint.read(name) : undefined;
      const sum = value && !variable.storedDtype.startsWith('complex') ? sumOf(value) : null;
      if (!Number.isFinite(sum ?? 0)) options.reporter?.warn(`${name} holds NaN or infinite values.`);
      variables.push({ name, dtype: variable.storedDtype, shape: variable.shape, sum });
    }
    const { path, format, globalStep } = checkpoint;
    return { kind: 'checkpoint', checkpoint: path, format, globalStep, variables };
  } finally {
    await checkpoint.close();
  }
}

function sumOf({ data }: TensorValue): number | null {
  if (Array.isArray(data)) return null;
  let sum = 0;
  for (let i = 0; i < data.length; i++) sum += Number(data[i]);
  return sum;
}

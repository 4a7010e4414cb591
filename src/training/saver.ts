import type { Checkpoint } from '../checkpoints/checkpoint.js';
import { openNewestWhole, type SaveOptions, saveToFolder } from '../checkpoints/folder.js';
import { restoreVariables } from '../checkpoints/restore.js';
import type { Session } from '../engines/session.js';
import { NonFiniteLossError } from '../errors.js';
import { GraphKeys } from '../graph/graph.js';
import type { Variable } from '../graph/tensor.js';
import type { TensorValue } from '../graph/values.js';
import { type Reporter, silentReporter } from '../reporter.js';
import { SLOTS } from './slots.js';
import { DIVERGENCE_ADVICE } from './stepper.js';

export interface Resumed {
  readonly path: string;
  readonly step: number;
  /** The optimizer slots and moving averages that the checkpoint lacked, which start afresh. */
  readonly freshSlots: readonly string[];
}

/** Saves and restores a session's global variables. */
export class Saver {
  constructor(
    private readonly session: Session,
    private readonly reporter: Reporter = silentReporter,
  ) {}

  /** Writes `dir`/model.ckpt-`step` and gives that prefix. Weights that are not finite are refused. */
  async save(dir: string, step: number, options: SaveOptions = {}): Promise<string> {
    const variables = this.#collection(GraphKeys.globalVariables);
    const values = await this.session.read(variables);
    // A step can have a finite loss and still leave NaN behind. Saving that would push out the good checkpoints.
    const model = new Set(this.#collection(GraphKeys.modelVariables));
    const spoilt = variables.find(
      (variable, i) => (variable.trainable || model.has(variable)) && !allFinite(values[i]),
    );
    if (spoilt) {
      const message = `${spoilt.name} is not finite after step ${step}, so it was not saved. ${DIVERGENCE_ADVICE}`;
      throw new NonFiniteLossError('non-finite-loss', message);
    }
    return saveToFolder(dir, step, new Map(variables.map(({ name }, i) => [name, values[i]])), options);
  }

  /** Loads every global variable. Only slots may be missing: they start afresh, with a warning. */
  async restore(checkpoint: Checkpoint): Promise<Resumed> {
    const { path, variables: stored } = checkpoint;
    const fresh = new Set(this.#collection(SLOTS).filter(({ name }) => !stored.has(name)));
    const variables = this.#collection(GraphKeys.globalVariables);
    await restoreVariables(
      this.session,
      checkpoint,
      variables.filter((variable) => !fresh.has(variable)),
    );
    const freshSlots = variables.filter((variable) => fresh.has(variable));
    await this.session.initialize(freshSlots);
    const names = freshSlots.map(({ name }) => name);
    if (names.length > 0) {
      const which = names.length === 1 ? names[0] : `${names.at(-1)} and ${names.length - 1} more`;
      const message = `${path} lacks ${which}: the optimizer or the trained layers differ. Starting fresh slots.`;
      this.reporter.warn(message, { freshSlots: names.length });
    }
    return { path, step: checkpoint.globalStep ?? 0, freshSlots: names };
  }

  /** Restores the newest whole checkpoint in a folder, if it has any. */
  async resume(dir: string): Promise<Resumed | undefined> {
    const checkpoint = await openNewestWhole(dir, { reporter: this.reporter });
    try {
      return checkpoint && (await this.restore(checkpoint));
    } finally {
      await checkpoint?.close();
    }
  }

  #collection(key: string): Variable[] {
    return this.session.graph.getCollection<Variable>(key);
  }
}

function allFinite({ data }: TensorValue): boolean {
  if (!(data instanceof Float32Array || data instanceof Float64Array)) return true;
  for (let i = 0; i < data.length; i++) if (!Number.isFinite(data[i])) return false;
  return true;
}

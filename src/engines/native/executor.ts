import type { Variable } from '../../graph/tensor.js';
import type { TensorValue } from '../../graph/values.js';
import { handleNode, lower, placeholderNode, WireNode, type WirePlan } from '../../graph/wire.js';
import type { Executable, ExecutionOptions, Executor, Signature } from '../engine.js';
import { isBatchIndependent } from '../kernels/batch-independence.js';
import { variablesUsed } from '../rewrites/hoist.js';
import type { Rewrite } from '../rewrites/rewrite.js';
import { Pacer } from './pacer.js';
import type { ImportedPlan, TfSession } from './tf-session.js';

/** Computes what a plan takes from variables that it does not change. */
interface Prelude {
  readonly plan: ImportedPlan;
  readonly reads: ReadonlySet<string>;
}

interface ExecutorSettings extends Pick<ExecutionOptions, 'onProfile'> {
  readonly rewrite: Rewrite;
  /** Whether ops run side by side only where that proves faster. Otherwise the session decides. */
  readonly isPaced: boolean;
}

/** Lowers each signature to TensorFlow's nodes, rewrites them, and runs them in one TF_Session. */
export class NativeExecutor implements Executor {
  readonly #assignments = new Map<string, ImportedPlan>();
  /** The preludes that have run since their variables last changed. */
  readonly #current = new Set<Prelude>();

  constructor(
    private readonly session: TfSession,
    private readonly settings: ExecutorSettings,
  ) {}

  compile({ feeds, fetches, targets }: Signature): Executable {
    if (fetches.length + targets.length === 0) return async () => [];
    const { output, node } = lower([...fetches, ...targets], { feeds });
    const wire = { feeds: feeds.map(output), fetches: fetches.map(output), targets: targets.map(node) };
    const written = [...variablesUsed([...wire.fetches.map((fetch) => fetch.node), ...wire.targets], 'written')];
    const { rewrite, isPaced, onProfile } = this.settings;
    const rewritten = rewrite(wire);
    // Ops that overlap would blur a profile.
    const pacer = isPaced && rewritten.mayOverlap && !onProfile ? new Pacer() : undefined;
    const plan = this.session.import(rewritten.plan);
    const prelude = rewritten.prelude && {
      plan: this.session.import(rewritten.prelude),
      reads: variablesUsed(rewritten.prelude.targets, 'read'),
    };
    const execute: Executable = async (values) => {
      if (prelude && !this.#current.has(prelude)) {
        await this.session.run(prelude.plan, [], { onProfile });
        this.#current.add(prelude);
      }
      this.#changing(written);
      const run = (isSerial: boolean) => this.session.run(plan, values, { onProfile, isSerial });
      return pacer ? pacer.run(run) : run(isPaced);
    };
    return Object.assign(execute, { isBatchIndependent: isBatchIndependent(rewritten.plan) });
  }

  async assign(values: ReadonlyMap<Variable, TensorValue>): Promise<void> {
    const variables = [...values.keys()];
    const key = variables.map(({ op }) => op.id).join();
    const plan = this.#assignments.get(key) ?? this.session.import(assignmentOf(variables));
    this.#assignments.set(key, plan);
    this.#changing(variables.map(({ op }) => op.name));
    await this.session.run(plan, [...values.values()]);
  }

  async close(): Promise<void> {
    this.session.close();
  }

  #changing(variables: readonly string[]): void {
    for (const prelude of this.#current) {
      if (variables.some((name) => prelude.reads.has(name))) this.#current.delete(prelude);
    }
  }
}

function assignmentOf(variables: readonly Variable[]): WirePlan {
  const feeds = variables.map((variable) => placeholderNode(`${variable.op.name}/value`, variable).outputs[0]);
  const targets = variables.map((variable, i) => {
    const inputs = [handleNode(variable).outputs[0], feeds[i]];
    const attrs = { dtype: { type: variable.dtype } };
    return new WireNode(`${variable.op.name}/assign`, 'AssignVariableOp', inputs, attrs, []);
  });
  return { feeds, fetches: [], targets };
}

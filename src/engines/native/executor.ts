import type { Variable } from '../../graph/tensor.js';
import type { TensorValue } from '../../graph/values.js';
import { handleNode, lower, placeholderNode, WireNode } from '../../graph/wire.js';
import type { Executable, ExecutionOptions, Executor, Signature } from '../engine.js';
import type { ImportedPlan, TfSession, WirePlan } from './tf-session.js';

/** Lowers each signature to TensorFlow's nodes, rewrites them, and runs them in one TF_Session. */
export class NativeExecutor implements Executor {
  readonly #assignments = new Map<string, ImportedPlan>();

  constructor(
    private readonly session: TfSession,
    private readonly rewrite: (plan: WirePlan) => WirePlan,
    private readonly onProfile: ExecutionOptions['onProfile'],
  ) {}

  compile({ feeds, fetches, targets }: Signature): Executable {
    if (fetches.length + targets.length === 0) return async () => [];
    const { output, node } = lower([...fetches, ...targets], { feeds });
    const wire = { feeds: feeds.map(output), fetches: fetches.map(output), targets: targets.map(node) };
    const plan = this.session.import(this.rewrite(wire));
    return (values) => this.session.run(plan, values, this.onProfile);
  }

  async assign(values: ReadonlyMap<Variable, TensorValue>): Promise<void> {
    const variables = [...values.keys()];
    const key = variables.map(({ op }) => op.id).join();
    const plan = this.#assignments.get(key) ?? this.session.import(assignmentOf(variables));
    this.#assignments.set(key, plan);
    await this.session.run(plan, [...values.values()]);
  }

  async close(): Promise<void> {
    this.session.close();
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

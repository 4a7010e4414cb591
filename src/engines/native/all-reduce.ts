import { type TensorValue, tensorValue } from '../../graph/values.js';
import { constantNode, WireNode, type WirePlan } from '../../graph/wire.js';
import type { AllReduce, ClusterSpec } from '../engine.js';
import { type CApi, withStatus } from './c-api.js';
import { exitWithoutJoining } from './c-library.js';
import { encodeServerDef, taskName } from './session-config.js';
import { type ImportedPlan, TfSession } from './tf-session.js';

const GROUP_KEY = 1;
/** How long a sum is awaited, in TensorFlow's time-outs, and the longest that a timer can wait. */
const [PATIENCE, LONGEST_TIMER_MS] = [1.15, 2 ** 31 - 1];

/** Starts TensorFlow's gRPC server, which cannot be stopped again, and sums vectors with its ring all-reduce. */
export function startAllReduce(tf: CApi, spec: ClusterSpec): AllReduce {
  const { workers, task, timeoutMs } = spec;
  const config = { threads: 1, concurrentOps: 2, useGpus: false, server: { target: '', task, timeoutMs } };
  const definition = encodeServerDef(workers, task, config);
  const server = withStatus(tf, (status) => tf.TF_NewServer(definition, definition.length, status));
  withStatus(tf, (status) => tf.TF_ServerStart(server, status));
  const session = new TfSession(tf, { ...config, server: { ...config.server, target: tf.TF_ServerTarget(server) } });

  // TensorFlow keeps every instance key for good, so vectors of one type and length share theirs.
  const plans = new Map<string, ImportedPlan>();
  return async (vector) => {
    const kind = `${vector.dtype} ${vector.shape}`;
    const plan = plans.get(kind) ?? session.import(sumOf(vector, plans.size + 1, spec));
    plans.set(kind, plan);
    const [sum] = await orAbandoned(session.run(plan, [vector]), timeoutMs);
    return sum as typeof vector;
  };
}

/** With the chief out of reach while the group forms, a run can outlast its time-outs, and nothing stops it. */
function orAbandoned<T>(run: Promise<T>, timeoutMs: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const abandon = (): void => {
      exitWithoutJoining();
      reject(new Error('TensorFlow gave no answer.'));
    };
    const timer = setTimeout(abandon, Math.min(PATIENCE * timeoutMs, LONGEST_TIMER_MS));
    run.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function sumOf({ dtype, shape }: TensorValue, instanceKey: number, spec: ClusterSpec): WirePlan {
  const type = { type: dtype };
  const input = new WireNode('input', 'Placeholder', [], { dtype: type, shape: { shape } }, [{ dtype, shape }]);
  const keys = Object.entries({ size: spec.workers.length, group: GROUP_KEY, instance: instanceKey }).map(
    ([name, value]) => constantNode(name, tensorValue(value, { dtype: 'int32' })),
  );
  const attrs = {
    T: type,
    merge_op: 'Add',
    final_op: 'Id',
    communication_hint: 'ring',
    timeout_seconds: { float: spec.timeoutMs / 1000 },
  };
  const inputs = [input, ...keys].map(({ outputs }) => outputs[0]);
  const sum = new WireNode('sum', 'CollectiveReduceV2', inputs, attrs, [{ dtype, shape }]);
  for (const node of [input, ...keys, sum]) node.device = `${taskName(spec.task)}/device:CPU:0`;
  return { feeds: input.outputs, fetches: sum.outputs, targets: [] };
}

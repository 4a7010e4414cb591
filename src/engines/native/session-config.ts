import { protoSchema } from '../../graph/protos.js';
import type { OpTiming } from '../engine.js';

const message = protoSchema(`
message OptimizerOptions { int32 opt_level = 3; }
message RewriterConfig { bool disable_meta_optimizer = 19; }
message GraphOptions { OptimizerOptions optimizer_options = 3; RewriterConfig rewrite_options = 10; }
message GPUOptions { bool allow_growth = 4; }
message Experimental { string collective_group_leader = 1; }
message ConfigProto {
  map<string, int32> device_count = 1; int32 intra_op_parallelism_threads = 2; int32 inter_op_parallelism_threads = 5;
  GPUOptions gpu_options = 6; bool allow_soft_placement = 7; bool use_per_session_threads = 9;
  GraphOptions graph_options = 10; repeated string device_filters = 4; int64 operation_timeout_in_ms = 11;
  Experimental experimental = 16;
}
message JobDef { string name = 1; map<int32, string> tasks = 2; }
message ClusterDef { repeated JobDef job = 1; }
message ServerDef {
  ClusterDef cluster = 1; string job_name = 2; int32 task_index = 3; ConfigProto default_session_config = 4;
  string protocol = 5;
}
message RunOptions { int32 trace_level = 1; int32 inter_op_thread_pool = 3; }
message NodeExecStats { string node_name = 1; int64 all_end_rel_nanos = 16; string timeline_label = 8; }
message DeviceStepStats { repeated NodeExecStats node_stats = 2; }
message StepStats { repeated DeviceStepStats dev_stats = 1; }
message RunMetadata { StepStats step_stats = 1; }
`);

export interface SessionConfig {
  /** Threads that share the work of one op. */
  readonly threads: number;
  /** Ops that may run at once. With 1, they run on the thread that called. */
  readonly concurrentOps: number;
  readonly cpuDevices?: number;
  readonly useGpus?: boolean;
  /** Whether TensorFlow's own graph optimizers run. */
  readonly optimize?: boolean;
  /** For a session on this process's own server. */
  readonly server?: { readonly target: string; readonly task: number; readonly timeoutMs: number };
}

const CALLING_THREAD = -1;
const OPTIMIZER_LEVEL_NONE = -1;
const JOB = 'worker';

export function taskName(task: number): string {
  return `/job:${JOB}/replica:0/task:${task}`;
}

function configProto(config: SessionConfig): object {
  const { threads, concurrentOps, cpuDevices = 1, useGpus = true, optimize = false, server } = config;
  const unoptimized = {
    optimizerOptions: { optLevel: OPTIMIZER_LEVEL_NONE },
    rewriteOptions: { disableMetaOptimizer: true },
  };
  return {
    deviceCount: { CPU: cpuDevices, ...(useGpus ? {} : { GPU: 0 }) },
    intraOpParallelismThreads: threads,
    interOpParallelismThreads: concurrentOps === 1 ? CALLING_THREAD : concurrentOps,
    usePerSessionThreads: concurrentOps > 1 && !server,
    gpuOptions: { allowGrowth: true },
    allowSoftPlacement: true,
    graphOptions: optimize ? {} : unoptimized,
    ...(server && {
      // Without the filter, opening a session waits for every worker, with no time limit.
      deviceFilters: [taskName(server.task)],
      operationTimeoutInMs: server.timeoutMs,
      experimental: { collectiveGroupLeader: taskName(0) },
    }),
  };
}

export function encodeConfig(config: SessionConfig): Uint8Array {
  return message('ConfigProto').encode(configProto(config)).finish();
}

export function encodeServerDef(workers: readonly string[], task: number, config: SessionConfig): Uint8Array {
  const cluster = { job: [{ name: JOB, tasks: { ...workers } }] };
  const server = { cluster, jobName: JOB, taskIndex: task, protocol: 'grpc' };
  return message('ServerDef')
    .encode({ ...server, defaultSessionConfig: configProto(config) })
    .finish();
}

export function encodeRunOptions(isTraced: boolean, isSerial: boolean): Uint8Array {
  return message('RunOptions')
    .encode({ traceLevel: Number(isTraced), interOpThreadPool: isSerial ? CALLING_THREAD : 0 })
    .finish();
}

interface Trace {
  stepStats?: { devStats: { nodeStats: { nodeName: string; timelineLabel?: string; allEndRelNanos?: number }[] }[] };
}

export function decodeTrace(bytes: Uint8Array): OpTiming[] {
  const type = message('RunMetadata');
  const trace = type.toObject(type.decode(bytes), { longs: Number, arrays: true }) as Trace;
  return (trace.stepStats?.devStats ?? [])
    .flatMap(({ nodeStats }) => nodeStats)
    .map(({ nodeName, timelineLabel = '', allEndRelNanos = 0 }) => ({
      name: nodeName.replace(/^plan\d+\//, ''),
      type: / = (\w+)\(/.exec(timelineLabel)?.[1] ?? nodeName,
      micros: allEndRelNanos / 1000,
    }));
}

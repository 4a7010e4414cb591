import { tensorValue } from '../../graph/values.js';
import { constantNode } from '../../graph/wire.js';
import { usableCores } from '../cores.js';
import type { Engine, EngineOptions } from '../engine.js';
import { startAllReduce } from './all-reduce.js';
import { type CApi, loadCApi } from './c-api.js';
import { keepFreedMemory, withoutStderr } from './c-library.js';
import { NativeExecutor } from './executor.js';
import { createImageDecoder } from './image-decoder.js';
import { TfSession } from './tf-session.js';

/** TensorFlow reads these once, while it loads. The user's own values win. */
const ENVIRONMENT = {
  TF_CPP_MIN_LOG_LEVEL: '3',
  // Otherwise the first session's thread count holds for the whole process.
  TF_OVERRIDE_GLOBAL_THREADPOOL: 'true',
};

/** Loads TensorFlow's shared library into this process. */
export async function openNativeEngine(
  library: { readonly path: string; readonly reason: string },
  _options: EngineOptions = {},
): Promise<Engine> {
  for (const [name, value] of Object.entries(ENVIRONMENT)) process.env[name] ??= value;
  keepFreedMemory();
  // oneDNN and absl print banners, whatever the log level, up to the end of the first run.
  const { tf, devices } = withoutStderr(() => {
    const loaded = loadCApi(library.path);
    return { tf: loaded, devices: firstRun(loaded) };
  });
  return {
    info: { engine: 'native', library: library.path, version: tf.TF_Version(), devices, reason: library.reason },
    decoder: createImageDecoder(tf),
    joinCluster: (spec) => withoutStderr(() => startAllReduce(tf, spec)),
    createExecutor(_graph, { threads = usableCores(), cpuDevices = 1, onProfile }) {
      const hasGpu = devices.some((device) => device.startsWith('GPU'));
      const concurrentOps = hasGpu ? threads + 1 : cpuDevices;
      const session = new TfSession(tf, { threads, concurrentOps, cpuDevices, optimize: hasGpu });
      return new NativeExecutor(session, (plan) => plan, onProfile);
    },
  };
}

/** Proves that the library works, and lists its devices. */
function firstRun(tf: CApi): string[] {
  const session = new TfSession(tf, { threads: 1, concurrentOps: 1 });
  try {
    const fetches = constantNode('one', tensorValue(1)).outputs;
    session.runBlocking(session.import({ feeds: [], fetches, targets: [] }), []);
    return session.devices();
  } finally {
    session.close();
  }
}

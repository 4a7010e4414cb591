import type { Engine } from '../engine.js';
import { loadBackend } from './backend.js';
import { Interpreter } from './interpreter.js';

/** Loads TensorFlow.js and the best backend that is installed. */
export async function openTfjsEngine(): Promise<Engine> {
  const { tf, info } = await loadBackend();
  return {
    info: { engine: 'tfjs', ...info },
    createExecutor: (_graph, { onProfile }) => new Interpreter(tf, onProfile),
  };
}

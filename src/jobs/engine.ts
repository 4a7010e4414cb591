import type { EngineInfo, EngineOptions } from '../engines/engine.js';
import { loadEngine } from '../engines/load-engine.js';
import type { InstallOptions } from '../engines/native/install.js';

/** Says which engine these options lead to, and why. Like any job, it installs the native engine if it must. */
export async function engineJob(options: EngineOptions = {}): Promise<EngineInfo> {
  return (await loadEngine(options)).info;
}

/** Installs TensorFlow's library in the cache, and describes the native engine that jobs will use. */
export async function installEngineJob(options: InstallOptions = {}): Promise<EngineInfo> {
  const { installLibrary } = await import('../engines/native/install.js');
  const { path } = await installLibrary(options);
  const info = await engineJob({ engine: 'native', reporter: options.reporter });
  if (info.library !== path) options.reporter?.warn(`${info.library} is used in place of ${path}: ${info.reason}.`);
  return info;
}

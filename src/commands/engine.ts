import { engineText } from '../cli/result-text.js';
import { type Invocation, SlimCommand } from '../cli/slim-command.js';
import type { EngineInfo } from '../engines/engine.js';

export default class Engine extends SlimCommand<EngineInfo> {
  static override summary = 'Say which engine is in use, why, and on what devices.';
  static override description = 'Like any command that computes, it installs the native engine if there is none.';
  static override examples = ['slimts engine', 'slimts engine --engine tfjs'];

  protected async execute({ options, reporter }: Invocation<typeof Engine>): Promise<EngineInfo> {
    const { engineJob } = await import('../jobs/engine.js');
    return engineJob({ ...options, reporter });
  }

  protected summarize = engineText;
}

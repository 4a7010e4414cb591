import { text } from '../../cli/flag-types.js';
import { engineText } from '../../cli/result-text.js';
import { type Invocation, SlimCommand } from '../../cli/slim-command.js';
import type { EngineInfo } from '../../engines/engine.js';

export default class EngineInstall extends SlimCommand<EngineInfo> {
  static override summary = "Put TensorFlow's native library in the cache.";
  static override description = 'It is fetched with pip, once. A machine without pip needs --from.';
  static override examples = [
    'slimts engine install',
    'slimts engine install --from libtensorflow-cpu-linux-x86_64.tar.gz',
  ];
  static override flags = { from: text('A TensorFlow wheel or a libtensorflow archive.', 'FILE|URL') };

  protected async execute({ options, reporter }: Invocation<typeof EngineInstall>): Promise<EngineInfo> {
    const { installEngineJob } = await import('../../jobs/engine.js');
    return installEngineJob({ from: options.from, reporter });
  }

  protected summarize = engineText;
}

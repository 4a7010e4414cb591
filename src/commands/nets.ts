import { formatTable } from '../cli/format.js';
import { SlimCommand } from '../cli/slim-command.js';
import type { NetSummary } from '../jobs/inspect-net.js';

interface Zoo {
  readonly nets: readonly NetSummary[];
}

export default class Nets extends SlimCommand<Zoo> {
  static override summary = 'List the nets that --model takes.';
  static override description = '"slimts inspect --model NAME" shows the variables and end points of one.';
  static override examples = ['slimts nets'];

  protected async execute(): Promise<Zoo> {
    const { listNets } = await import('../jobs/inspect-net.js');
    return { nets: listNets() };
  }

  protected summarize({ nets }: Zoo): string {
    const rows = nets.map((net) => [net.name, net.imageSize, net.preprocessing, net.headScopes.join(',')]);
    return formatTable([['Net', 'Image size', 'Preprocessing', 'Head'], ...rows]);
  }
}

import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

function wordsOf(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').trim().split(/\s+/);
  } catch {
    return [];
  }
}

/** The cores that this process may use: its CPU affinity, cut down to its container's quota (cgroup v2 or v1). */
export function usableCores(cgroups = '/sys/fs/cgroup', affinity = availableParallelism()): number {
  const v1 = ['cpu.cfs_quota_us', 'cpu.cfs_period_us'].flatMap((file) => wordsOf(join(cgroups, 'cpu', file)));
  const [quota, period] = [...wordsOf(join(cgroups, 'cpu.max')), ...v1].map(Number);
  return quota > 0 && period > 0 ? Math.min(affinity, Math.ceil(quota / period)) : affinity;
}

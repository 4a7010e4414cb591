// Two workers on a core each, in network namespaces of their own, beside one worker on one core. Linux only.
import { readMetricsLog } from '../dist/jobs/metrics-log.js';
import { network } from '../test/jobs/cluster/network.js';
import { flagsOf } from '../test/support/flags.js';
import { atLeast, cell, inTurns, median, table } from './measure.js';

const BATCH_SIZE = 16;
const WARM_UP_STEPS = 2;

export async function workers({ rounds, inputs, freshFolder, say }) {
  const { datasetDir } = await inputs();
  const hosts = await network(2);
  /** `cluster` workers to a run. Two runs of one worker each show what the cores allow with no traffic at all. */
  const speedOf = (cores, cluster) => async () => {
    say(`${cores} core(s), ${cluster} worker(s) to a run`);
    const folders = Array.from({ length: cores }, freshFolder);
    const ended = await Promise.all(
      folders.map((trainDir, core) => {
        const options = {
          datasetDir,
          trainDir,
          model: 'inception_v1',
          batchSize: BATCH_SIZE,
          optimizer: 'momentum',
          steps: 9,
        };
        const launcher = ['taskset', '--cpu-list', String(core)];
        return hosts.start(core % cluster, cluster, ['train', ...flagsOf(options), '--quiet'], { launcher }).done;
      }),
    );
    for (const { code, stderr } of ended) if (code !== 0) throw new Error(stderr);
    const logs = await Promise.all(folders.slice(0, cores / cluster).map(readMetricsLog));
    const speeds = logs.map((rows) => {
      const times = rows.slice(WARM_UP_STEPS - 1).map(({ time }) => Date.parse(time));
      return (1000 * BATCH_SIZE * cluster) / median(times.slice(1).map((time, i) => time - times[i]));
    });
    return { imagesPerSecond: speeds.reduce((sum, speed) => sum + speed) };
  };
  try {
    const results = await inTurns(rounds, {
      'One worker': speedOf(1, 1),
      'Two workers': speedOf(2, 2),
      'Two separate runs at once': speedOf(2, 1),
    });
    const [one, two] = Object.values(results).map(({ imagesPerSecond }) => imagesPerSecond.median);
    const rows = Object.entries(results).map(([name, { imagesPerSecond }]) => [name, cell(imagesPerSecond)]);
    return {
      results,
      tables: [table(['Inception v1, a core for each worker', 'Images a second'], rows)],
      targets: [atLeast("Speed of two workers, over one's", two / one, 1.7)],
    };
  } finally {
    hosts.close();
  }
}

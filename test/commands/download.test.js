import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDataset } from '../../src/datasets/open-dataset.js';
import { cli } from '../support/cli.js';
import { loopback } from '../support/http.js';
import { scratch } from '../support/scratch.js';

test('two processes that start at once draw shapes once', async () => {
  const cwd = scratch();
  const commands = [['shapes'], ['--dataset_name=shapes', '--dataset_dir=data/shapes']];
  const runs = await Promise.all(commands.map((args) => cli(['download', ...args, '--json'], { cwd })));
  expect(runs.map(({ json }) => json.upToDate).sort()).toEqual([false, true]);
  const dataset = await openDataset(join(cwd, 'data/shapes'), { split: 'validation' });
  expect(dataset).toMatchObject({ numSamples: 500, imageSize: { height: 32, width: 32 } });
  expect(dataset.labels).toEqual(['circle', 'cross', 'ring', 'square', 'triangle']);
  await dataset.close();
});

test('exits with 2 for a wrong address or no name, and with 1 for a server that is down', async () => {
  const { url } = await loopback((request, response) =>
    response.writeHead(Number(request.url.slice(1)), { 'retry-after': '999' }).end(),
  );
  const run = (...args) => cli(['download', ...args, '--json'], { cwd: scratch(), env: { no_proxy: '127.0.0.1' } });
  expect(await run('flowers', '--from', `${url}/404`)).toMatchObject({
    code: 2,
    json: { error: { code: 'download-not-found' } },
  });
  expect(await run('flowers', '--from', `${url}/503`)).toMatchObject({
    code: 1,
    json: { error: { code: 'download-failed' } },
  });
  expect((await run()).code).toBe(2);
});

test('lists every name', async () => {
  expect((await cli(['download', '--list'])).stdout).toMatch(/^ {2}cifar10$.*^ {2}inception_v3$/ms);
});

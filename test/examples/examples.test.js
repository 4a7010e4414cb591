import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { needShared, ROOT, sharedPath } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { runExample } from './run-example.js';

it('compiles the examples under strict types', () => {
  const args = ['node_modules/typescript/bin/tsc', '-p', 'examples'];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
});

it('sine.ts fits to within the noise, and plots the fit', async () => {
  const printed = await runExample('sine.ts', scratch());
  // Uniform noise of ±0.2 alone gives 0.1 and 0.115; a flat line gives 0.6 and 0.68.
  expect(printed['mean absolute error']).toBeLessThan(0.12);
  expect(printed['root mean squared error']).toBeLessThan(0.14);
  const [, line] = /<polyline points="([^"]+)"/.exec(readFileSync(printed.plot, 'utf8'));
  const points = line.split(' ').map((point) => point.split(',').map(Number));
  expect(points.length).toBe(200);
  for (const [x, y] of points) expect(Math.abs((160 - y) / 110 - Math.sin((x - 20) / 60))).toBeLessThan(0.2);
});

it('gan.ts learns the mean and the covariance of its Gaussian', async () => {
  const printed = await runExample('gan.ts');
  const wanted = { 'mean of x': 2, 'mean of y': -1, 'variance of x': 1, 'variance of y': 0.25, covariance: 0.4 };
  for (const [name, value] of Object.entries(wanted))
    expect(Math.abs(printed[name] / value - 1), name).toBeLessThan(0.2);
});

it("classify.ts gives TensorFlow's five best classes for a photo", async (context) => {
  needShared(context);
  const { images } = JSON.parse(readFileSync(sharedPath('samples/imagenet/expected.json'), 'utf8'));
  const { top5 } = images['burger.jpg']['mobilenet_v1_0.25_128'].slim_eval;
  const checkpoint = sharedPath('samples/pretrained/v1/mobilenet_v1_0.25_128.ckpt');
  const printed = await runExample('classify.ts', sharedPath('samples/imagenet/burger.jpg'), checkpoint);
  expect(Object.entries(printed)).toEqual(top5.map(([, probability, name]) => [name, expect.closeTo(probability, 2)]));
});

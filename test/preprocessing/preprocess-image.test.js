import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withChannels } from '../../src/preprocessing/channels.js';
import { getPreprocessing, PREPROCESSING_NAMES, preprocessImage } from '../../src/preprocessing/index.js';
import { noise } from '../datasets/shard-files.js';

test('every preprocessing gives finite values of the right shape, for any image, mode and channels', () => {
  const options = fc.record({
    preprocessing: fc.constantFrom(...PREPROCESSING_NAMES),
    mode: fc.constantFrom('train', 'light', 'eval', 'mirror'),
    size: fc.integer({ min: 1, max: 20 }),
    channels: fc.constantFrom(1, 3),
    position: fc.nat(),
  });
  const side = fc.integer({ min: 1, max: 40 });
  fc.assert(
    fc.property(side, side, fc.integer({ min: 1, max: 4 }), options, (height, width, stored, chosen) => {
      const { shape, data } = preprocessImage(noise(height, width, stored), chosen);
      expect(shape).toEqual([chosen.size, chosen.size, chosen.channels]);
      expect(data.every(Number.isFinite)).toBe(true);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test.for(PREPROCESSING_NAMES)('%s in mirror mode is its evaluation, flipped', (preprocessing) => {
  const run = (mode) => preprocessImage(noise(20, 31), { preprocessing, size: 9, channels: 1, mode }).data;
  const plain = run('eval');
  for (const [i, value] of run('mirror').entries()) expect(value).toBeCloseTo(plain[i - (i % 9) + 8 - (i % 9)], 5);
});

test.for(PREPROCESSING_NAMES)('%s treats a grey image as the same image in colour', (preprocessing) => {
  const run = (pixels) => preprocessImage(pixels, { preprocessing, size: 9, channels: 1 }).data;
  const colour = run(withChannels(noise(20, 31, 1), 3));
  // TensorFlow's weights for grey add up to 0.9999.
  for (const [i, value] of run(noise(20, 31, 1)).entries()) expect(Math.abs(value - colour[i])).toBeLessThan(0.026);
});

test.for(['train', 'light'])('%s depends on the seed and the position, and on nothing else', (mode) => {
  const run = (seed, position) =>
    preprocessImage(noise(40, 50), { preprocessing: 'inception', size: 8, mode, seed, position }).data;
  const first = run(1, 5);
  expect(run(1, 6)).not.toEqual(first);
  expect(run(2, 5)).not.toEqual(first);
  expect(run(1, 5)).toEqual(first);
});

test('vgg takes inputs above 256 pixels, on which TF-Slim fails', () => {
  const white = { height: 4, width: 6, channels: 3, data: new Uint8Array(72).fill(255) };
  const { data } = preprocessImage(white, { preprocessing: 'vgg', size: 299 });
  expect(data.at(-1)).toBeCloseTo(255 - 103.94, 4);
});

test("a net's name stands for its preprocessing, as in TF-Slim", () => {
  const names = ['inception_v3', 'mobilenet_v1_025', 'resnet_v1_50', 'resnet_v2_50', 'vgg_16', 'lenet'];
  expect(names.map((name) => getPreprocessing(name).name)).toEqual([
    'inception',
    'inception',
    'vgg',
    'vgg',
    'vgg',
    'lenet',
  ]);
});

test.for([
  [{ preprocessing: 'incepton' }, /incepton. Choose one of inception, vgg/],
  [{ size: 0 }, /image size/],
  [{ channels: 4 }, /1 or 3 channels/],
  [{ mode: 'test' }, /train, light, eval, mirror/],
])('%j is refused', ([wrong, message]) => {
  expect(() => preprocessImage(noise(4, 4), { preprocessing: 'vgg', size: 4, ...wrong })).toThrow(message);
});

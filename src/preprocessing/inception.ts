import type { Random } from '../io/seeded-random.js';
import type { Preprocessing } from './preprocessing.js';
import { fixedNormalization } from './recipe.js';
import { between, type ImageSize, integerBetween, lightView, stretched } from './view.js';

const ATTEMPTS = 100;
const [MIN_AREA, MIN_COVERED] = [0.05, 0.1];

/** The size of a crop, distributed as `tf.image.sample_distorted_bounding_box` draws it: evenly in its height. */
function distortedSize(image: ImageSize, random: Random): ImageSize {
  const area = image.height * image.width;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const aspect = between(random, 0.75, 1.33);
    const widest = Math.ceil((image.width + 0.5) / aspect) - 1;
    const tallest = Math.min(Math.round(Math.sqrt(area / aspect)), widest, image.height);
    const shortest = Math.min(Math.round(Math.sqrt((MIN_AREA * area) / aspect)), tallest);
    const height = integerBetween(random, shortest, tallest);
    const width = Math.round(height * aspect);
    if (height * width >= MIN_COVERED * area && width <= image.width) return { height, width };
  }
  return image;
}

/** For Inception, MobileNet, NASNet and the published ResNet v2 weights: values from -1 to 1. */
export const inception: Preprocessing = {
  name: 'inception',
  recipe: (size, channels = 3) => ({
    size,
    channels,
    geometry: { kind: 'central-fraction', fraction: 0.875 },
    interpolation: 'bilinear',
    normalization: fixedNormalization(channels, 127.5, 127.5),
  }),
  train(image, { size }, random) {
    const { height, width } = distortedSize(image, random);
    return {
      rows: stretched(Math.floor(random() * (image.height - height)), height, size),
      columns: stretched(Math.floor(random() * (image.width - width)), width, size),
      flip: random() < 0.5,
      jitter: { brightness: between(random, -32, 32), saturation: between(random, 0.5, 1.5) },
    };
  },
  light: lightView,
};

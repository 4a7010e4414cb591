import type { Random } from '../io/seeded-random.js';
import type { Preprocessing } from './preprocessing.js';
import type { Recipe } from './recipe.js';
import { between, type ImageSize, integerBetween, shifted, type View } from './view.js';

const PADDING = 4;

function paddedCrop(image: ImageSize, { size }: Recipe, random: Random): View {
  const axis = (length: number) => {
    // An image smaller than the input, on which TF-Slim fails, lands anywhere inside it.
    const [low, high] = [-PADDING, length + PADDING - size];
    return shifted(length, integerBetween(random, Math.min(low, high), Math.max(low, high)));
  };
  return { rows: axis(image.height), columns: axis(image.width), flip: random() < 0.5 };
}

/** For small images of one size: no resizing, and each image is standardized. */
export const cifarnet: Preprocessing = {
  name: 'cifarnet',
  recipe: (size, channels = 3) => ({
    size,
    channels,
    geometry: { kind: 'crop-or-pad' },
    interpolation: 'bilinear',
    normalization: { kind: 'per-image' },
  }),
  train: (image, recipe, random) => ({
    ...paddedCrop(image, recipe, random),
    jitter: { brightness: between(random, -63, 63), contrast: between(random, 0.2, 1.8) },
  }),
  light: paddedCrop,
};

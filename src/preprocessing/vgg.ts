import type { Preprocessing } from './preprocessing.js';
import { fixedNormalization } from './recipe.js';
import { integerBetween, lightView, shortSideView } from './view.js';

/** TF-Slim's side is always 256, and it fails on a larger input. There, the usual margin is kept. */
function shortSide(size: number): number {
  return size <= 256 ? 256 : Math.round((size * 256) / 224);
}

/** For VGG and ResNet v1: ImageNet's mean colour is subtracted, and nothing is scaled. */
export const vgg: Preprocessing = {
  name: 'vgg',
  recipe: (size, channels = 3) => ({
    size,
    channels,
    geometry: { kind: 'short-side', side: shortSide(size), longSide: 'nearest', offset: 'floor' },
    interpolation: 'bilinear',
    normalization: fixedNormalization(channels, [123.68, 116.78, 103.94], 1),
  }),
  train(image, { size }, random) {
    const side = integerBetween(random, shortSide(size), 2 * shortSide(size));
    const view = shortSideView(image, { side, longSide: 'nearest' }, size, (spare) => integerBetween(random, 0, spare));
    return { ...view, flip: random() < 0.5 };
  },
  light: lightView,
};

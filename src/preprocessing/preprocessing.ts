import type { Random } from '../io/seeded-random.js';
import type { Recipe } from './recipe.js';
import type { ImageSize, View } from './view.js';

/** `train` is the full augmentation, `light` a mild crop and flip, and `mirror` is `eval` flipped. */
export const PREPROCESSING_MODES = ['train', 'light', 'eval', 'mirror'] as const;
/** What an image is being prepared for. */
export type PreprocessingMode = (typeof PREPROCESSING_MODES)[number];

/** One way of turning images into a net's input. */
export interface Preprocessing {
  readonly name: string;
  /** The evaluation path for an input of this side, as plain data. */
  recipe(size: number, channels?: 1 | 3): Recipe;
  train(image: ImageSize, recipe: Recipe, random: Random): View;
  light(image: ImageSize, recipe: Recipe, random: Random): View;
}

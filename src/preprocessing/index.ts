export { type PreprocessImageOptions, type PreprocessingOptions, preprocessImage } from './preprocess-image.js';
export type { Preprocessing, PreprocessingMode } from './preprocessing.js';
export type { Recipe } from './recipe.js';
export { getPreprocessing, PREPROCESSING_NAMES } from './registry.js';

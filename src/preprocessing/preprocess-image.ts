import { InputError } from '../errors.js';
import type { Pixels } from '../graph/pixels.js';
import type { TensorValue } from '../graph/values.js';
import { seededRandom } from '../io/seeded-random.js';
import { PREPROCESSING_MODES, type Preprocessing, type PreprocessingMode } from './preprocessing.js';
import type { Recipe } from './recipe.js';
import { getPreprocessing } from './registry.js';
import { renderView } from './render.js';
import { evaluationView, type ImageSize, type View } from './view.js';

const MAX_SIZE = 8192;

/** Which preprocessing to apply, and the size of its output. */
export interface PreprocessingOptions {
  readonly preprocessing: string | Preprocessing;
  /** The side of the net's square input. */
  readonly size: number;
  /** 3 by default. */
  readonly channels?: 1 | 3;
  /** With an example's position, decides every random choice. 0 by default. */
  readonly seed?: number;
}

/** A preprocessing with its size, channels and seed settled. */
export class Preprocessor {
  readonly recipe: Recipe;
  readonly #preprocessing: Preprocessing;
  readonly #seed: number;

  constructor({ preprocessing, size, channels = 3, seed = 0 }: PreprocessingOptions) {
    if (!Number.isInteger(size) || size < 1 || size > MAX_SIZE) {
      throw new InputError(
        'bad-image-size',
        `The image size must be a whole number from 1 to ${MAX_SIZE}, not ${size}.`,
      );
    }
    if (channels !== 1 && channels !== 3)
      throw new InputError('bad-channels', `Ask for 1 or 3 channels, not ${channels}.`);
    this.#preprocessing = getPreprocessing(preprocessing);
    this.#seed = seed;
    this.recipe = this.#preprocessing.recipe(size, channels);
  }

  view(image: ImageSize, mode: PreprocessingMode, position: number): View {
    if (mode === 'eval') return evaluationView(image, this.recipe);
    if (mode === 'mirror') return { ...evaluationView(image, this.recipe), flip: true };
    if (mode !== 'train' && mode !== 'light') {
      throw new InputError('bad-mode', `The mode must be one of ${PREPROCESSING_MODES.join(', ')}, not ${mode}.`);
    }
    return this.#preprocessing[mode](image, this.recipe, seededRandom(this.#seed, 'augment', position));
  }
}

/** The options of `preprocessImage`. */
export interface PreprocessImageOptions extends PreprocessingOptions {
  /** `eval` by default. */
  readonly mode?: PreprocessingMode;
  /** The example's place in the stream of training. 0 by default. */
  readonly position?: number;
}

/** Turns a decoded image into a net's input, of shape [size, size, channels]. */
export function preprocessImage(pixels: Pixels, options: PreprocessImageOptions): TensorValue<'float32'> {
  const { height, width, data: source } = pixels;
  if (!(source?.length > 0) || source.length !== height * width * pixels.channels) {
    throw new InputError('bad-image', 'preprocessImage takes { height, width, channels, data }, as decodeImage gives.');
  }
  const preprocessor = new Preprocessor(options);
  const { size, channels } = preprocessor.recipe;
  const data = new Float32Array(size * size * channels);
  renderView(
    pixels,
    preprocessor.view(pixels, options.mode ?? 'eval', options.position ?? 0),
    preprocessor.recipe,
    data,
  );
  return { dtype: 'float32', shape: [size, size, channels], data };
}

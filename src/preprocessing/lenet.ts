import type { Preprocessing } from './preprocessing.js';
import { fixedNormalization } from './recipe.js';
import { evaluationView } from './view.js';

/** For digits and the like, which a flip would spoil: training sees what evaluation sees. */
export const lenet: Preprocessing = {
  name: 'lenet',
  recipe: (size, channels = 3) => ({
    size,
    channels,
    geometry: { kind: 'crop-or-pad' },
    interpolation: 'bilinear',
    normalization: fixedNormalization(channels, 128, 128),
  }),
  train: evaluationView,
  light: evaluationView,
};

import { text, toggle } from '../flag-types.js';
import { MODEL_FLAGS } from './inputs.js';

/** The flags that choose the weights of `predict` and `export`. */
export const CLASSIFIER_FLAGS = {
  checkpoint: text('A run, a checkpoint, an archive, a URL, a name or hf:OWNER/NAME. Default: the newest run.', 'FROM'),
  best: toggle("Take the run's best checkpoint instead of its newest."),
  'moving-averages': toggle('Use the moving averages of the weights. Default: if the checkpoint has them.', {
    allowNo: true,
  }),
  labels: text("Class names, one a line. Default: the run's, or ImageNet's for 1000 or 1001 classes.", 'FILE'),
  ...MODEL_FLAGS,
};

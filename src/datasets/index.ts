export type { Pixels } from '../graph/pixels.js';
export { type ArrayBatchesOptions, arrayBatches } from './array-batches.js';
export type { OrderOptions } from './batch-schedule.js';
export type { Dataset, DatasetExample, OpenDatasetOptions } from './dataset.js';
export { type DecodeImageOptions, decodeImage } from './decode-image.js';
export { type Example, encodeExample, type Feature, type FeatureLike, parseExample } from './example.js';
export {
  type FeatureSpec,
  fixedLenFeature,
  type ItemHandler,
  TFExampleDecoder,
  varLenFeature,
} from './example-decoder.js';
export { listSplits } from './find-shards.js';
export { type ImageBatch, ImageLoader, type ImageLoaderOptions, type ImageRequest } from './image-loader.js';
export { boundingBoxHandler, type ImageHandlerOptions, imageHandler, tensorHandler } from './item-handlers.js';
export { readLabelsFile } from './labels-file.js';
export { openDataset, pixelsOf } from './open-dataset.js';
export { type BatchOptions, DatasetDataProvider } from './provider.js';
export { readRecords } from './record-scan.js';

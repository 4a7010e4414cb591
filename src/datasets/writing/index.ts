export type { Duplicate, SkippedFile, WrittenDataset } from './dataset-folder.js';
export { type DownloadDatasetOptions, downloadDataset } from './named.js';

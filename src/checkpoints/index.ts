export type { Checkpoint, CheckpointFormat, CheckpointHints, StoredVariable } from './checkpoint.js';
export { type DownloadedCheckpoint, type DownloadPublishedOptions, downloadPublished } from './download-published.js';
export { listCheckpoints, type SaveOptions, saveToFolder } from './folder.js';
export { type OpenCheckpointOptions, openCheckpoint } from './open.js';
export { PUBLISHED, type PublishedCheckpoint } from './published.js';
export {
  assignFromCheckpointFn,
  assignFromValuesFn,
  type Restored,
  type RestoreOptions,
  restoreVariables,
  type VariablesToRestore,
} from './restore.js';
export { type MatchScopesOptions, matchScopes, type ScopeStyle } from './scopes.js';
export { writeCheckpoint } from './write.js';

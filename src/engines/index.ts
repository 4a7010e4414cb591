export type { EngineInfo, EngineName, EngineOptions, ExecutionOptions, OpTiming, Precision } from './engine.js';
export { type Fetched, type Fetches, type RunOptions, Session, type SessionOptions, withSession } from './session.js';

export * as metrics from './metrics.js';

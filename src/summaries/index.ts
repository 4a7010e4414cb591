export { EventWriter } from './event-writer.js';
export { getSummaries, type Summary, summary, writeSummaries } from './summaries.js';

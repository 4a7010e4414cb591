import { withSession } from '../../src/engines/session.js';
import { Graph } from '../../src/graph/graph.js';

export const ENGINES = ['native', 'tfjs'];

/** Builds a graph, runs the fetches that `build` returns once, and gives their values in the same structure. */
export function run(engine, build, { seed, step } = {}) {
  const graph = new Graph({ seed });
  const fetches = graph.build(build);
  return withSession(graph, { engine }, (session) => session.run(fetches, { step }));
}

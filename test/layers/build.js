import { expect } from 'vitest';
import { withSession } from '../../src/engines/session.js';
import { Graph } from '../../src/graph/graph.js';
import * as ops from '../../src/graph/ops/index.js';
import { toNumbers } from '../../src/graph/values.js';

/** Calls `fn` in a new graph, with images of open batch size. */
export function build(fn, shape = [null, 8, 8, 3]) {
  return new Graph().build(() => fn(ops.placeholder(shape)));
}

export const namesOf = (variables) => variables.map(({ name }) => name);

/** Builds a graph, then calls `use` with what was built and a `run` that gives each tensor's numbers, flat. */
export function running(fn, use, options) {
  const graph = new Graph(options);
  const built = graph.build(fn);
  return withSession(graph, {}, (session) => {
    const run = async (fetches, runOptions) =>
      (await session.run(fetches, runOptions)).map((value) => value && toNumbers(value));
    return use(built, run, graph);
  });
}

/** The numbers of each tensor that `fn` returns. */
export const evaluate = (fn, options) => running(fn, (tensors, run) => run(tensors), options);

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export const near = (values, digits = 5) => values.map((value) => expect.closeTo(value, digits));

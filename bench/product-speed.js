// Prints the GFLOP/s of the fastest of several large matrix products, at the precision given: the machine's practical
// limit. It is a process of its own, since a peer would inherit TensorFlow's variables and the peak memory of its parent.
import { Graph, ops, variable, withSession } from '../dist/index.js';

const [SIDE, TRIES] = [2048, 20];

const graph = new Graph();
const product = graph.build(() => {
  const initializer = (shape) => ops.randomUniform(shape);
  const [a, b] = ['a', 'b'].map((name) => variable(name, { shape: [SIDE, SIDE], initializer }));
  return ops.group([ops.matMul(a, b)]);
});
await withSession(graph, { precision: process.argv[2] }, async (session) => {
  let fastest = Infinity;
  for (let i = 0; i < TRIES; i++) {
    const start = performance.now();
    await session.run(product);
    fastest = Math.min(fastest, performance.now() - start);
  }
  console.log(JSON.stringify({ gflops: (2 * SIDE ** 3) / fastest / 1e6 }));
});

import { sortedNodes, type WireNode, type WirePlan } from '../../graph/wire.js';
import { RESULT } from './kernel-graph.js';

/** Kernels whose sums keep one order for every row, and TensorFlow's ops that only move numbers or round each once. */
const ALIKE_FOR_EVERY_ROW = new Set([
  ...['Attention', 'Conv', 'Depthwise', 'LayerNorm', 'Map', 'MaxPool', 'Mean', 'Winograd'].map((name) => `Slim${name}`),
  ...['ConcatV2', 'Identity', 'Pad', 'Reshape', 'Slice', 'Squeeze'],
  ...['AddV2', 'Mul', 'Sub'],
]);

/** Whether a forward pass gives an example the same bits in any row of a batch of any size. */
export function isBatchIndependent({ feeds, fetches }: WirePlan): boolean {
  const reached = new Set<WireNode>(feeds.map(({ node }) => node));
  for (const node of sortedNodes(fetches.map((fetch) => fetch.node))) {
    const fromBatch = node.inputs.filter((input) => reached.has(input.node));
    if (fromBatch.length === 0) continue;
    // A kernel's other outputs are statistics of the whole batch.
    if (!ALIKE_FOR_EVERY_ROW.has(node.op) || fromBatch.some(({ index }) => index !== RESULT)) return false;
    reached.add(node);
  }
  return true;
}

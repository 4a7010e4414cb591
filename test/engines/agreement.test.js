import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gradients, ops, toNumbers } from '../../src/graph/index.js';
import { expectNear } from '../support/draws.js';
import { ENGINES, run } from '../support/engines.js';

const upTo = (max) => fc.integer({ min: 1, max });
const pair = (max) => fc.tuple(upTo(max), upTo(max));

const geometry = fc.record({
  batch: upTo(3),
  slack: pair(7),
  window: pair(5),
  strides: pair(4),
  channels: pair(9),
  padding: fc.constantFrom('SAME', 'VALID'),
});

/** Where TensorFlow's own kernels go wrong: a convolution under oneDNN, its transpose, and a mean's gradient without. */
const TRAPS = [
  [{ batch: 2, slack: [3, 1], window: [3, 2], strides: [1, 2], channels: [1, 1], padding: 'SAME' }],
  [{ batch: 2, slack: [4, 1], window: [3, 5], strides: [1, 2], channels: [8, 1], padding: 'SAME' }],
  [{ batch: 3, slack: [4, 4], window: [5, 4], strides: [1, 2], channels: [3, 2], padding: 'SAME' }],
];

/** Every windowed op on one geometry, each with its gradients. */
function windowedOps({ batch, slack, window, strides, channels, padding }) {
  const size = slack.map((extra, i) => (padding === 'SAME' ? extra : extra + window[i] - 1));
  const x = ops.randomUniform([batch, ...size, channels[0]], { minval: -1 });
  const filter = ops.randomUniform([...window, ...channels], { minval: -1 });
  const results = [
    ops.conv2d(x, filter, { strides, padding }),
    ops.conv2dTranspose(x, ops.transpose(filter, [0, 1, 3, 2]), { strides, padding }),
    ops.depthwiseConv2d(x, filter, { strides: strides[0], padding }),
    ops.depthwiseConv2d(x, filter, { dilations: strides }),
    ops.maxPool(x, window, { strides, padding }),
    ops.avgPool(x, window, { strides, padding }),
    ops.resizeBilinear(x, window),
    ops.resizeNearest(x, window),
  ];
  return results.map((y) => [y, ...gradients(ops.square(y), [x, filter]).filter(Boolean)]);
}

test('the engines agree on convolutions, pools and resizes of any geometry', async () => {
  const agree = async (drawn) => {
    const [native, tfjs] = await Promise.all(ENGINES.map((engine) => run(engine, () => windowedOps(drawn))));
    for (const [i, values] of tfjs.entries()) {
      for (const [j, value] of values.entries()) {
        expect(value.shape).toEqual(native[i][j].shape);
        expectNear(value, toNumbers(native[i][j]), `result ${j} of op ${i}`);
      }
    }
  };
  await fc.assert(fc.asyncProperty(geometry, agree), { seed: 1, numRuns: 60, examples: TRAPS });
});

import * as ops from '../../../src/graph/ops/index.js';
import { bools, floats, given, ints, op } from './inputs.js';

const PADDINGS = [
  [0, 0],
  [2, 1],
  [1, 2],
];

export const ARRAY_CASES = [
  op('tf.identity(a)', [floats(2, 3)], ops.identity),
  op('a * tf.stop_gradient(a)', [floats(2, 3)], (a) => ops.mul(a, ops.stopGradient(a)), { smooth: false }),
  op('[tf.shape(a), tf.zeros_like(a), tf.ones_like(a)]', [ints([[1, 2]])], (a) => [
    ops.shapeOf(a),
    ops.zerosLike(a),
    ops.onesLike(a),
  ]),
  op('[tf.fill([2, 1], 1.5), tf.ones([2], tf.bool)]', [], () => [ops.fill([2, 1], 1.5), ops.ones([2], 'bool')]),
  op('tf.reshape(a, [-1, 4])', [floats(2, 3, 2)], (a) => ops.reshape(a, [-1, 4])),
  op('tf.reshape(a, [2, -1])', [floats(2, 3, 2)], (a) => ops.reshape(a, [ops.lengthOf(a, 0), null])),
  op('tf.squeeze(a, [1, 2])', [floats(2, 1, 1, 3)], (a) => ops.squeeze(a, { axis: [1, -2] })),
  op('[tf.expand_dims(a, -1), tf.expand_dims(a, 0)]', [floats(2, 3)], (a) => [
    ops.expandDims(a, -1),
    ops.expandDims(a, 0),
  ]),
  op(
    'tf.transpose(a)',
    [
      ints([
        [1, 2, 3],
        [4, 5, 6],
      ]),
    ],
    ops.transpose,
  ),
  op(
    'tf.transpose(a)',
    [
      bools([
        [1, 0, 0],
        [1, 1, 0],
      ]),
    ],
    ops.transpose,
  ),
  op('tf.transpose(a, [2, 0, 1])', [floats(2, 3, 4)], (a) => ops.transpose(a, [2, 0, 1])),
  op('tf.transpose(a, [0, 4, 1, 2, 3])', [floats(2, 1, 3, 2, 2)], (a) => ops.transpose(a, [0, 4, 1, 2, 3])),
  ...['constant', 'reflect', 'symmetric'].map((mode) =>
    op(`tf.pad(a, ${JSON.stringify(PADDINGS)}, '${mode}')`, [floats(2, 3, 3)], (a) => ops.pad(a, PADDINGS, { mode })),
  ),
  op('tf.pad(a, [[1, 0], [0, 1]], constant_values=3)', [floats(2, 2)], (a) =>
    ops.pad(
      a,
      [
        [1, 0],
        [0, 1],
      ],
      { constantValue: 3 },
    ),
  ),
  op('tf.tile(a, [2, 1, 3])', [floats(2, 2, 2)], (a) => ops.tile(a, [2, 1, 3])),
  op('tf.slice(a, [1, 0, 1], [-1, 2, 2])', [floats(3, 3, 4)], (a) => ops.slice(a, [1, 0, 1], [-1, 2, 2])),
  op('a[:, :, 1:, :, :1]', [floats(2, 1, 3, 2, 2)], (a) => ops.slice(a, [0, 0, 1, 0, 0], [-1, -1, -1, -1, 1])),
  op('tf.reverse(a, [0, -1])', [floats(2, 2, 3)], (a) => ops.reverse(a, [0, -1])),
  op('tf.broadcast_to(a, [2, 3, 4])', [floats(3, 1)], (a) => ops.broadcastTo(a, [2, 3, 4])),
  op('tf.gather(a, b)', [floats(4, 2), ints([3, 0, 3])], ops.gather, { open: 2 }),
  op(
    'tf.gather(a, b, axis=1)',
    [
      floats(2, 3, 2),
      given(
        [
          [2, 0],
          [2, 1],
        ],
        'int64',
      ),
    ],
    (a, b) => ops.gather(a, b, { axis: 1 }),
  ),
  op('tf.gather(a, 1, axis=-1)', [floats(2, 3)], (a) => ops.gather(a, 1, { axis: -1 })),
  op(
    'tf.one_hot(a, 3)',
    [
      ints([
        [0, 2],
        [-1, 3],
      ]),
    ],
    (a) => ops.oneHot(a, 3),
  ),
  op('tf.one_hot(a, 2, 5, -1)', [given([1, 0], 'int64')], (a) =>
    ops.oneHot(a, 2, { onValue: 5, offValue: -1, dtype: 'int32' }),
  ),
  op('[tf.range(3), tf.range(5, 0, -2), tf.range(0, 1, 0.3)]', [], () => [
    ops.range(3),
    ops.range(5, 0, { delta: -2 }),
    ops.range(0, 1, { delta: 0.3 }),
  ]),
  op('tf.range(2)', [ints([[1], [2]])], (a) => ops.range(ops.lengthOf(a, 0))),
  op(
    'tf.math.unsorted_segment_sum(a, b, 3)',
    [floats(4, 2), ints([2, -1, 0, 2])],
    (a, b) => ops.unsortedSegmentSum(a, b, 3),
    { open: 2 },
  ),
  op('tf.nn.depth_to_space(a, 2)', [floats(2, 2, 1, 8)], (a) => ops.depthToSpace(a, 2)),
  op('tf.nn.space_to_depth(a, 2)', [floats(2, 2, 4, 2)], (a) => ops.spaceToDepth(a, 2)),
  op('tf.concat([a, b, a], -1)', [floats(2, 3), floats(2, 1)], (a, b) => ops.concat([a, b, a], -1)),
  op('tf.concat([a, b], 0)', [floats(2, 3), floats(1, 3)], (a, b) => ops.concat([a, b], 0), { open: 2 }),
  op('tf.concat([a, b], 0)', [floats(0, 3), floats(1, 3)], (a, b) => ops.concat([a, b], 0)),
  op('tf.stack([a, b], -1)', [floats(2, 3), floats(2, 3)], (a, b) => ops.pack([a, b], { axis: -1 })),
  op('tf.split(a, 2)', [floats(4, 3)], (a) => ops.split(a, 2)),
  op('tf.split(a, [1, -1, 2], -1)[1]', [floats(2, 5)], (a) => ops.split(a, [1, -1, 2], { axis: -1 })[1]),
  op('tf.unstack(a, axis=-1)[1:]', [floats(2, 3)], (a) => ops.unpack(a, { axis: -1 }).slice(1)),
];

import * as ops from '../../../src/graph/ops/index.js';
import { bools, floats, given, ints, op, positive } from './inputs.js';

const BY_NAME = { ...ops };
const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const PYTHON_NAMES = { sub: 'subtract', mul: 'multiply', div: 'divide', divNoNan: 'divide_no_nan', neg: 'negative' };
const math = (name) => `tf.math.${PYTHON_NAMES[name] ?? snake(name).replace('floor_', 'floor')}`;
const VALUES = { differentiate: false };
const KINKED = { smooth: false };

const BROADCASTS = [
  [
    [2, 3],
    [2, 3],
  ],
  [[2, 3, 4], [4]],
  [
    [3, 1],
    [2, 1, 4],
  ],
  [[], [3]],
];
const WHOLE = [
  ints([
    [7, -7, 0],
    [16777217, -3, 5],
  ]),
  ints([2, -3, 5]),
];
const EDGES = given([-2.5, -1.5, -0.5, 0, 0.5, 1.5, 2.5, 6, 7]);

const binary = (name, inputs, options) => op(`${math(name)}(a, b)`, inputs, BY_NAME[name], { open: 2, ...options });
const unary = (name, input, options) => op(`${math(name)}(a)`, [input], BY_NAME[name], options);
const reduction = (name, input, axis, keepDims = false, options = {}) =>
  op(
    `${math(name)}(a, ${JSON.stringify(axis) ?? 'None'}, ${keepDims ? 'True' : 'False'})`,
    [input],
    (a) => BY_NAME[name](a, { axis, keepDims }),
    options,
  );

export const MATH_CASES = [
  ...['add', 'sub', 'mul', 'squaredDifference'].flatMap((name) =>
    BROADCASTS.map(([a, b]) => binary(name, [floats(...a), floats(...b)])),
  ),
  ...['div', 'divNoNan', 'pow'].flatMap((name) =>
    BROADCASTS.slice(1).map(([a, b]) => binary(name, [positive(...a), positive(...b)])),
  ),
  ...['maximum', 'minimum'].flatMap((name) => [
    binary(name, [
      given([
        [0.1, -1, 2],
        [1, 0.7, -3],
      ]),
      given([0.5, 0, -1]),
    ]),
    binary(name, [given([1, 2]), given([1, 3])], KINKED),
  ]),
  // An unknown length that turns out to be 1 broadcasts too.
  binary('mul', [floats(1, 3), floats(4, 3)]),
  binary('pow', [given([-2, 0, 3]), given([3, 2, 0])], KINKED),
  binary('divNoNan', [given([1, 0, 2]), given([0, 0, 4])], KINKED),
  binary('floorMod', [given([5.3, -5.3, 1.2]), given([2, 2, -0.7])]),
  binary('floorDiv', [given([5.3, -5.3, 1]), given([2, 2, 0.1])], VALUES),
  ...['add', 'sub', 'mul', 'floorDiv', 'floorMod', 'maximum', 'minimum'].map((name) => binary(name, WHOLE)),
  op('tf.cast(a, tf.float32) / tf.cast(b, tf.float32)', WHOLE, ops.div),
  op('a + 1', [given([3, -4], 'int64')], (a) => ops.add(a, 1)),
  op('tf.add_n([a, b, a])', [floats(2, 3), floats(2, 3)], (a, b) => ops.addN([a, b, a])),
  op('tf.clip_by_value(a, -1.2, 0.9)', [EDGES], (a) => ops.clipByValue(a, -1.2, 0.9)),

  ...['neg', 'abs', 'sign', 'square', 'exp', 'cos', 'sin'].map((name) => unary(name, floats(2, 3))),
  ...['sqrt', 'rsqrt', 'reciprocal', 'log', 'log1p'].map((name) => unary(name, positive(2, 3))),
  ...['floor', 'round'].map((name) => unary(name, EDGES, VALUES)),
  ...['neg', 'abs', 'sign', 'square'].map((name) => unary(name, ints([3, -4, 0]))),
  unary('isFinite', given([1, Number.NaN, Infinity, -Infinity]), VALUES),
  ...['int32', 'int64', 'bool'].map((dtype) =>
    op(`tf.cast(a, tf.${dtype})`, [EDGES], (a) => ops.cast(a, dtype), VALUES),
  ),
  ...['bool', 'int64', 'uint8'].map((dtype) =>
    op('tf.cast(a, tf.float32)', [given([1, 0, 200], dtype)], (a) => ops.cast(a, 'float32')),
  ),

  ...['equal', 'notEqual', 'less', 'lessEqual', 'greater', 'greaterEqual'].flatMap((name) => [
    binary(
      name,
      [
        given([
          [1, 2, Number.NaN],
          [3, 2, 0],
        ]),
        given([2, 2, 0]),
      ],
      VALUES,
    ),
    binary(name, [ints([16777217, -1, 4]), ints([16777216, -1, 5])]),
  ]),
  ...['logicalAnd', 'logicalOr', 'equal'].map((name) => binary(name, [bools([[1], [0]]), bools([1, 0])])),
  unary('logicalNot', bools([1, 0])),
  op('tf.where(c, a, b)', [floats(2, 3), floats(3), bools([[1], [0]])], (a, b, c) => ops.where(c, a, b), { open: 3 }),
  op('tf.where(b, a, 0)', [ints([1, 2]), bools([0, 1])], (a, b) => ops.where(b, a, 0)),

  ...['reduceSum', 'reduceMean', 'reduceMax', 'reduceMin', 'reduceProd'].flatMap((name) => [
    reduction(name, floats(2, 3)),
    reduction(name, floats(2, 3, 2), [0, 2]),
    reduction(name, floats(3, 2), 0),
    reduction(name, floats(2, 2, 3), -1, true),
    reduction(
      name,
      ints([
        [3, -8],
        [-2, 5],
      ]),
      1,
    ),
  ]),
  reduction('reduceMax', given([1, 3, 3]), 0, false, KINKED),
  reduction(
    'reduceProd',
    given([
      [2, 0, 3],
      [0, 0, 4],
    ]),
    1,
    false,
    { order: 1 },
  ),
  op('tf.reduce_sum(a, 0)', [floats(0, 3)], (a) => ops.reduceSum(a, { axis: 0 }), VALUES),
  ...['reduceAll', 'reduceAny'].map((name) =>
    reduction(
      name,
      bools([
        [1, 1],
        [1, 0],
        [0, 0],
      ]),
      1,
    ),
  ),
  op('tf.nn.moments(a, [0, 1])', [floats(2, 3, 2)], (a) => Object.values(ops.moments(a, { axis: [0, 1] }))),
  op('tf.cumsum(a)', [floats(3, 2)], ops.cumsum),
  op('tf.cumsum(a, -2, True, True)', [floats(2, 3, 2)], (a) =>
    ops.cumsum(a, { axis: -2, exclusive: true, reverse: true }),
  ),
  op(
    'tf.argmax(a, 1)',
    [
      given([
        [1, 3, 3],
        [-1, -2, -1],
      ]),
    ],
    (a) => ops.argMax(a, { axis: 1 }),
    VALUES,
  ),
  op('tf.argmax(a, 0, tf.int32)', [floats(3, 2, 2)], (a) => ops.argMax(a, { dtype: 'int32' }), VALUES),
  op('tf.math.top_k(a, 2)', [floats(2, 2, 4)], (a) => Object.values(ops.topK(a, 2))),
  op('tf.math.top_k(a, 3)', [given([1, 2, 2, 0, 2])], (a) => Object.values(ops.topK(a, 3)), KINKED),
  ...[1, 2].map((k) =>
    op(
      `tf.math.in_top_k(b, a, ${k})`,
      [
        given([
          [1, 1, 1],
          [3, 2, 2],
          [3, 2, 1],
          [1, Number.NaN, 0],
          [1, 2, 3],
        ]),
        ints([2, 2, 2, 0, 3]),
      ],
      (a, b) => ops.inTopK(a, b, k),
      VALUES,
    ),
  ),

  ...['relu', 'relu6', 'elu', 'sigmoid', 'tanh', 'softplus', 'swish', 'leakyRelu'].flatMap((name) => [
    op(`tf.nn.${snake(name)}(a * 4)`, [floats(2, 5)], (a) => BY_NAME[name](ops.mul(a, 4))),
    op(`tf.nn.${snake(name)}(a)`, [given([-100, 0, 6, 100])], BY_NAME[name], KINKED),
  ]),
  ...['relu', 'relu6'].map((name) =>
    op(`tf.nn.${name}(a)`, [given([Number.NaN, -1, 7, 1, Number.NaN])], BY_NAME[name], VALUES),
  ),
  op('tf.nn.leaky_relu(a, 0.05)', [floats(1, 2, 2, 3)], (a) => ops.leakyRelu(a, { alpha: 0.05 })),
  ...['softmax', 'logSoftmax'].flatMap((name) => [
    op(`tf.nn.${snake(name)}(a)`, [floats(2, 4)], BY_NAME[name]),
    op(`tf.nn.${snake(name)}(a, 1)`, [floats(2, 3, 2)], (a) => BY_NAME[name](a, { axis: 1 })),
    op(`tf.nn.${snake(name)}(a)`, [given([1000, 998, 990])], BY_NAME[name], VALUES),
  ]),
  ...[
    [3, 4],
    [2, 2, 3],
  ].map((shape) =>
    op('tf.nn.softmax_cross_entropy_with_logits(tf.nn.softmax(b), a)', [floats(...shape), floats(...shape)], (a, b) =>
      ops.softmaxCrossEntropyWithLogits(ops.softmax(b), a),
    ),
  ),
  ...[
    [floats(3, 4), ints([3, 0, 1])],
    [floats(2, 1, 3), given([[2], [0]], 'int64')],
  ].map((inputs) =>
    op('tf.nn.sparse_softmax_cross_entropy_with_logits(b, a)', inputs, (a, b) =>
      ops.sparseSoftmaxCrossEntropyWithLogits(b, a),
    ),
  ),
  op('tf.nn.sigmoid_cross_entropy_with_logits(b, a)', [given([-3, 0, 0.5, 4]), given([0, 0.2, 1, 0.5])], (a, b) =>
    ops.sigmoidCrossEntropyWithLogits(b, a),
  ),
  op('tf.nn.l2_loss(a)', [floats(2, 3)], ops.l2Loss),
  op('tf.math.l2_normalize(a, 1)', [floats(2, 3)], (a) => ops.l2Normalize(a, { axis: 1 })),
];

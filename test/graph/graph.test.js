import { describe, expect, test } from 'vitest';
import {
  addToCollection,
  Graph,
  GraphKeys,
  getCollection,
  getOrCreateGlobalStep,
  getVariable,
  gradients,
  nameScope,
  ops,
  tensorValue,
  toGraphDef,
  toNumbers,
  variableScope,
} from '../../src/graph/index.js';
import { run } from '../support/engines.js';
import { needPython, oracle } from '../support/python.js';

const built = (fn) => new Graph().build(fn);
const weights = (shape = [2]) => getVariable('weights', { shape });
const layer = () => variableScope(undefined, () => weights(), { defaultName: 'Conv' });
const names = (items) => items.map(({ name }) => name);

describe('scopes', () => {
  test('variable scopes nest and number default names, and name scopes leave variables alone', () => {
    const made = built(() =>
      variableScope('net', () => [layer(), layer(), nameScope('ops', layer), nameScope('ops', () => ops.neg(1))]),
    );
    expect(names(made)).toEqual(['net/Conv/weights', 'net/Conv_1/weights', 'net/Conv_2/weights', 'net/ops/Neg']);
  });

  test('a reused scope finds the same variables, also under default names', () => {
    const tower = (reuse) => variableScope('net', () => [layer(), layer()], { reuse });
    const [first, second, third] = built(() => [tower('auto'), tower(true), tower('auto')]);
    for (const again of [second, third])
      expect(again.map((variable, i) => variable === first[i])).toEqual([true, true]);
  });

  test.for([
    [{}, [2], 'a/weights already exists. Pass reuse: true'],
    [{ reuse: true }, [3], 'cannot share a/weights (float32 [2]) as float32 [3]'],
  ])('sharing by accident or with another shape is refused', ([options, shape, message]) => {
    const twice = () => [variableScope('a', () => weights()), variableScope('a', () => weights(shape), options)];
    expect(() => built(twice)).toThrow(message);
  });

  test('reusing what does not exist is refused, and the scope is left after the error', () => {
    built(() => {
      expect(() => variableScope('a', () => weights(), { reuse: true })).toThrow('a/weights does not exist');
      expect(weights().name).toBe('weights');
    });
  });

  test('ops get unique names that TensorFlow accepts', () => {
    const made = built(() => ['x', 'x', 'x_1', 'a b:é', '_x'].map((name) => ops.placeholder([], { name })));
    expect(names(made)).toEqual(['x', 'x_1', 'x_1_1', 'a_b__', '._x']);
  });
});

test('variables join their collections, and a shared one is regularized once', () => {
  built(() => {
    const options = { shape: [], regularizer: ops.l2Loss, collections: ['mine'] };
    for (const reuse of [false, true]) variableScope('a', () => getVariable('w', options), { reuse });
    getVariable('count', { shape: [], local: true });
    variableScope('a', getOrCreateGlobalStep);
    addToCollection('mine', { name: 'anything' });
    getCollection('mine').pop();
    const keys = [
      GraphKeys.globalVariables,
      GraphKeys.trainableVariables,
      GraphKeys.localVariables,
      GraphKeys.regularizationLosses,
      'mine',
    ];
    expect(keys.map((key) => names(getCollection(key)))).toEqual([
      ['a/w', 'global_step'],
      ['a/w'],
      ['count'],
      ['a/w/Regularizer/L2Loss'],
      ['a/w', 'anything'],
    ]);
  });
});

test('ops need a graph that is being built, synchronously, and tensors of that graph', () => {
  expect(() => ops.constant(1)).toThrow('inside graph.build');
  expect(() => built(async () => {})).toThrow('synchronous');
  const foreign = built(() => ops.constant(1));
  expect(() => built(() => ops.neg(foreign))).toThrow('belongs to another graph');
});

test('values must be rectangular and fill their shape', () => {
  expect(() => tensorValue([[1, 2], [3]])).toThrow('ragged');
  expect(() => tensorValue([1, 2, 3], { shape: [2, 2] })).toThrow('3 values do not fill');
});

describe('gradients', () => {
  test('add up over paths and outputs, weighted by upstream', async () => {
    const [slope] = await run('native', () => {
      const x = ops.constant([1, 2]);
      return gradients([ops.mul(x, x), x], [x], { upstream: [ops.constant([1, 10]), ops.constant([100, 100])] });
    });
    expect(toNumbers(slope)).toEqual([102, 140]);
  });

  test('are null where no path leads, and nothing is built for frozen layers', () => {
    const graph = new Graph();
    graph.build(() => {
      const [frozen, stopped, rounded, head] = [0, 1, 2, 3].map(() => ops.placeholder([2]));
      const y = ops.addN([
        ops.relu(frozen),
        ops.stopGradient(stopped),
        ops.cast(ops.cast(rounded, 'int32'), 'float32'),
        head,
      ]);
      expect(gradients(y, [stopped, rounded, head]).map((slope) => slope?.shape ?? null)).toEqual([null, null, [2]]);
    });
    expect(graph.operations.map(({ type }) => type)).not.toContain('ReluGrad');
  });
});

test('TensorFlow imports the GraphDef, infers the same shapes and computes with it', async (context) => {
  needPython(context);
  const graph = new Graph();
  const { start, fetches } = graph.build(() => {
    const w = variableScope('fc', () => weights([2, 1]));
    const y = ops.leakyRelu(ops.matMul(ops.placeholder([null, 2], { name: 'x' }), w), { alpha: 0.25 });
    return { start: ops.assign(w, [[2], [-3]]), fetches: [y, ...gradients(y, [w])] };
  });
  const answer = await oracle('graph_def.py', {
    graph: Buffer.from(toGraphDef(graph)).toString('base64'),
    first: start.name,
    fetches: fetches.map(({ op, index }) => `${op.name}:${index}`),
    feeds: {
      'x:0': [
        [4, 1],
        [1, 2],
      ],
    },
  });
  expect(answer).toEqual([
    { shape: [null, 1], value: [[5], [-1]] },
    { shape: [2, 1], value: [[4.25], [1.5]] },
  ]);
  expect(fetches.map(({ shape }) => shape)).toEqual(answer.map(({ shape }) => shape));
});

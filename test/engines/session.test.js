import { describe, expect, test } from 'vitest';
import { Session, withSession } from '../../src/engines/session.js';
import {
  controlDependencies,
  Graph,
  getOrCreateGlobalStep,
  getVariable,
  ops,
  toNumbers,
  toScalar,
} from '../../src/graph/index.js';
import { ENGINES, run } from '../support/engines.js';

describe.for(ENGINES)('%s', (engine) => {
  function using(build, fn, options) {
    const graph = new Graph();
    const built = graph.build(build);
    return withSession(graph, { engine, ...options }, (session) => fn(session, built));
  }
  const scalar = (name, start) => getVariable(name, { shape: [], initializer: () => ops.asTensor(start) });

  test('gives values in the structure of the fetches', async () => {
    const fetched = await run(engine, () => {
      const one = ops.constant(1);
      return { list: [one, one], inner: { op: ops.group([one]), flag: ops.less(one, 2), count: ops.constant([3n]) } };
    });
    const one = { dtype: 'float32', shape: [], data: Float32Array.of(1) };
    expect(fetched).toEqual({
      list: [one, one],
      inner: {
        op: undefined,
        flag: { dtype: 'bool', shape: [], data: Uint8Array.of(1) },
        count: { dtype: 'int64', shape: [1], data: BigInt64Array.of(3n) },
      },
    });
  });

  test('feeds nested arrays, flat typed arrays, and tensors in the middle of the graph', () =>
    using(
      () => {
        const x = ops.placeholder([null, 2], { name: 'x' });
        const [left, right] = ops.split(x, 2, { axis: 1 });
        return { x, left, y: ops.sub(left, right) };
      },
      async (session, { x, left, y }) => {
        const fed = async (...feeds) => toNumbers(await session.run(y, { feeds }));
        expect(await fed([x, [[5, 1]]])).toEqual([4]);
        expect(await fed([x, Float32Array.of(5, 1, 7, 9)])).toEqual([4, -2]);
        expect(await fed([x, [[5, 1]]], [left, [[10]]])).toEqual([9]);
        await expect(fed()).rejects.toThrow('Nothing was fed for x (float32 [?,2])');
        await expect(fed([x, [1, 2, 3]])).rejects.toThrow('x is [?,2] but was given [3]');
      },
    ));

  test('a variable is its value at the start of the run, and readVariable a later one', () =>
    using(
      () => {
        const [a, b] = [scalar('a', 1), scalar('b', 2)];
        const swap = ops.group([ops.assign(a, b), ops.assign(b, a)]);
        const bump = ops.assignAdd(a, 10);
        return { a, b, swap, later: controlDependencies([bump], () => [ops.identity(a), ops.readVariable(a)]) };
      },
      async (session, { a, b, swap, later }) => {
        await session.run(swap);
        expect((await session.read([a, b])).map(toScalar)).toEqual([2, 1]);
        expect((await session.run(later)).map(toScalar)).toEqual([2, 12]);
      },
    ));

  test('variables start on first use, from other variables too, and can be assigned and started again', () =>
    using(
      () => {
        const source = scalar('source', 3);
        return { source, copy: scalar('copy', ops.mul(source, 2)) };
      },
      async (session, { source, copy }) => {
        await session.assign([[source, 5]]);
        expect(toScalar(await session.run(copy))).toBe(10);
        await session.initialize();
        expect((await session.read([source, copy])).map(toScalar)).toEqual([3, 6]);
      },
    ));

  test('shares no memory with the arrays that go in and come out', () =>
    using(
      () => getVariable('v', { shape: [2] }),
      async (session, v) => {
        const given = Float32Array.of(1, 2);
        await session.assign([[v, given]]);
        given.fill(0);
        (await session.run(v)).data.fill(0);
        expect(toNumbers(await session.run(v))).toEqual([1, 2]);
      },
    ));

  test('calls take turns, sessions keep their own variables, and a closed one refuses', async () => {
    const graph = new Graph();
    const step = graph.build(getOrCreateGlobalStep);
    const count = graph.build(() => ops.assignAdd(step, 1));
    const [first, second] = [await Session.open(graph, { engine }), await Session.open(graph, { engine })];
    const seen = await Promise.all([0, 1, 2].map(() => first.run([step, count])));
    expect(seen.map(([value]) => toScalar(value))).toEqual([0, 1, 2]);
    expect(toScalar(await second.run(step))).toBe(0);
    await Promise.all([first.close(), second.close()]);
    await expect(first.run(step)).rejects.toThrow('closed');
  });

  test('a failure at run time names the op, and the session goes on', () =>
    using(
      () => {
        const index = ops.placeholder([], { dtype: 'int32' });
        return { index, picked: ops.gather([5, 6], index) };
      },
      async (session, { index, picked }) => {
        await expect(session.run(picked, { feeds: [[index, 2]] })).rejects.toThrow(/GatherV2/);
        expect(toScalar(await session.run(picked, { feeds: [[index, 1]] }))).toBe(6);
        await expect(session.run(new Graph().build(() => ops.constant(1)))).rejects.toThrow('another graph');
      },
    ));

  test('reports the time of each op', async () => {
    const timings = [];
    const onProfile = (some) => timings.push(...some);
    await using(
      () => ops.cumsum(ops.randomUniform([3])),
      (session, y) => session.run(y),
      { onProfile },
    );
    expect(timings).toContainEqual({ name: 'Cumsum', type: 'Cumsum', micros: expect.any(Number) });
  });
});

import { describe, expect, test } from 'vitest';
import { getVariable, ops, toNumbers, variableScope } from '../../../src/graph/index.js';
import { asReplica } from '../../../src/graph/scopes.js';
import { ENGINES, run } from '../../support/engines.js';

describe.for(ENGINES)('%s', (engine) => {
  const drawn = async (build, options) => (await run(engine, build, options)).map(toNumbers);

  test('the numbers depend on the seed, the step and the op, and on nothing else', async () => {
    const two = () => [ops.randomUniform([4]), ops.randomUniform([4])];
    const first = await drawn(two, { seed: 1, step: 5 });
    expect(await drawn(two, { seed: 1, step: 5 })).toEqual(first);
    const others = [await drawn(two, { seed: 2, step: 5 }), await drawn(two, { seed: 1, step: 6 })];
    expect(new Set([first, ...others].flat(2)).size).toBe(24);
  });

  test("a variable's start depends on its name, not on the step or on other variables", async () => {
    const named =
      (...names) =>
      () =>
        names.map((name) => getVariable(name, { shape: [3], initializer: (shape) => ops.truncatedNormal(shape) }));
    const [a, b] = await drawn(named('a', 'b'), { step: 1 });
    expect(await drawn(named('b'), { step: 2 })).toEqual([b]);
    expect(a).not.toEqual(b);
  });

  test.for(['randomUniform', 'randomNormal', 'truncatedNormal'])(
    'replicas share out the numbers of %s',
    async (name) => {
      const { [name]: random } = { ...ops };
      const noise = (shape) => variableScope('net', () => random(shape, { perExample: true }));
      const [whole] = await drawn(() => [noise([6, 3])]);
      const parts = await drawn(() =>
        [0, 1, 2].map((index) =>
          asReplica({ index, count: 3 }, () => noise(index ? [2, 3] : ops.identity(ops.shapeOf(ops.zeros([2, 3]))))),
        ),
      );
      expect(parts.flat()).toEqual(whole);
    },
  );
});

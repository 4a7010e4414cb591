import { expect, test } from 'vitest';
import { Pacer } from '../../../src/engines/native/pacer.js';

test('the faster way is taken, and a change in which is faster is noticed', async () => {
  let clock = 0;
  const pacer = new Pacer(() => clock);
  const serialRunsOf = async (count, serialMs, concurrentMs) => {
    let serial = 0;
    for (let i = 0; i < count; i++) {
      await pacer.run(async (isSerial) => {
        serial += Number(isSerial);
        clock += isSerial ? serialMs : concurrentMs;
      });
    }
    return serial;
  };
  await serialRunsOf(20, 10, 12);
  expect(await serialRunsOf(100, 10, 12)).toBe(95);
  await serialRunsOf(60, 10, 8);
  expect(await serialRunsOf(100, 10, 8)).toBe(5);
});

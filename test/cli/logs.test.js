import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Logs } from '../../src/cli/logs.js';
import { progressLine } from '../../src/cli/progress-bar.js';

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['performance'] });
  vi.stubEnv('TERM', 'xterm');
  vi.stubEnv('NO_COLOR', '1');
});
afterEach(() => vi.useRealTimers().unstubAllEnvs());

function logsOn(stream) {
  const written = [];
  return { written, logs: new Logs({}, { ...stream, write: (text) => written.push(text) }) };
}

const step = (done) => ({
  task: 'train',
  done,
  total: 1000,
  unit: 'steps',
  fields: { loss: 0.25, imagesPerSecond: 64.2 },
});

test('the bar shows the step, the loss, the speed and the time left, counted from where a run resumed', () => {
  const { written, logs } = logsOn({ isTTY: true, columns: 100 });
  logs.progress(step(400));
  vi.advanceTimersByTime(50_000);
  logs.progress(step(500));
  const bar = '█'.repeat(10) + '░'.repeat(10);
  expect(written.at(-1)).toBe(`\r\x1b[Ktrain ${bar} 500/1,000 steps  loss 0.25  64 images/s  4m 10s left`);
});

test('a log line goes above the bar, and the bar is wiped at the end', () => {
  const { written, logs } = logsOn({ isTTY: true, columns: 100 });
  logs.progress(step(1));
  logs.info('Saved');
  expect(written.at(-1).slice(4)).toMatch(/INFO: Saved\ntrain ░/);
  logs.progress(step(1000));
  expect(written.at(-1)).toBe('\r\x1b[K');
});

test('without a terminal, progress is logged every ten seconds and at the end', () => {
  const { written, logs } = logsOn({});
  for (let done = 975; done <= 1000; done++) {
    logs.progress(step(done));
    vi.advanceTimersByTime(1000);
  }
  expect(written.map((line) => JSON.parse(line).done)).toEqual([975, 985, 995, 1000]);
  expect(JSON.parse(written[1])).toMatchObject({ loss: 0.25, secondsLeft: 15 });
});

test('a name cannot send escape codes to the terminal', () => {
  const { written, logs } = logsOn({ isTTY: true });
  logs.warn('Skipped a\x1b[2Jb.jpg');
  logs.fail({ code: 'bad', message: 'a\x1b[2Jb.jpg is empty.' });
  expect(written.join('')).not.toContain('\x1b');
});

test('the bar never wraps', () => {
  for (let columns = 10; columns < 120; columns++) {
    expect(progressLine(step(500), 4000, columns).length).toBeLessThan(columns);
  }
});

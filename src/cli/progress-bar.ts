import type { Progress } from '../reporter.js';
import { formatDuration, formatNumber, printable } from './format.js';

const BAR_WIDTH = 20;

function amount(value: number, unit: string): string {
  return /^bytes?$/.test(unit) ? `${(value / 1e6).toFixed(1)} MB` : formatNumber(value);
}

function field(name: string, value: unknown): string {
  const shown = typeof value === 'number' ? formatNumber(value) : String(value);
  return name === 'imagesPerSecond' ? `${Math.round(Number(value))} images/s` : `${name} ${shown}`;
}

/** One line that fits in `columns`: the bar gives way first, since the figures say more. */
export function progressLine(progress: Progress, secondsLeft: number | undefined, columns: number): string {
  const { task, done, total, unit, fields = {} } = progress;
  const count = total === undefined ? amount(done, unit) : `${amount(done, unit)}/${amount(total, unit)}`;
  const parts = [
    /^bytes?$/.test(unit) ? count : unit.endsWith('s') ? `${count} ${unit}` : `${unit} ${count}`,
    ...Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [field(name, value)])),
    ...(secondsLeft === undefined ? [] : [`${formatDuration(secondsLeft)} left`]),
  ];
  const figures = printable(parts.join('  '));
  const width = Math.min(BAR_WIDTH, columns - task.length - figures.length - 3);
  if (!total || width < 5) return `${task} ${figures}`.slice(0, columns - 1);
  const filled = Math.round(width * Math.min(1, done / total));
  return `${task} ${'█'.repeat(filled)}${'░'.repeat(width - filled)} ${figures}`;
}

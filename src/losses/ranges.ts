import { graphError } from '../graph/graph.js';

const RANGES = {
  'a finite number': Number.isFinite,
  'zero or more': (value: number) => Number.isFinite(value) && value >= 0,
  'zero or less': (value: number) => Number.isFinite(value) && value <= 0,
  'above zero': (value: number) => Number.isFinite(value) && value > 0,
  'from 0 to 1': (value: number) => typeof value === 'number' && value >= 0 && value <= 1,
  'from 0 to below 1': (value: number) => typeof value === 'number' && value >= 0 && value < 1,
  'a whole number, zero or more': (value: number) => Number.isSafeInteger(value) && value >= 0,
  'a whole number above zero': (value: number) => Number.isSafeInteger(value) && value > 0,
  'a whole number above one': (value: number) => Number.isSafeInteger(value) && value > 1,
};

/** Rejects the first of these named settings that is out of range. */
export function checkRange(
  owner: string,
  range: keyof typeof RANGES,
  settings: Readonly<Record<string, number>>,
): void {
  for (const [name, value] of Object.entries(settings)) {
    if (!RANGES[range](value)) throw graphError(`${owner}: ${name} must be ${range}, not ${value}.`);
  }
}

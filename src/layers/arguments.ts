import { check } from '../graph/shapes.js';
import { Tensor } from '../graph/tensor.js';

/** One number for every spatial axis, or one for each. */
export type Sizes = number | readonly number[];

/** TensorFlow's rules for a window at the edge of its input. */
export type Padding = 'SAME' | 'VALID';

function describe(value: unknown): string {
  return Array.isArray(value) ? `[${value}]` : typeof value === 'object' && value ? 'an object' : String(value);
}

export function checkCount(name: string, value: unknown): void {
  check(Number.isInteger(value) && Number(value) > 0, `${name} must be a whole number above 0, not ${describe(value)}`);
}

export function checkFraction(name: string, value: unknown): void {
  check(typeof value === 'number' && value >= 0 && value <= 1, `${name} must be from 0 to 1, not ${describe(value)}`);
}

export function checkChoice(name: string, value: unknown, choices: readonly string[]): void {
  check(choices.includes(value as string), `${name} must be ${choices.join(' or ')}, not ${describe(value)}`);
}

/** A size for each of `axes` spatial axes. */
export function sizesOf(name: string, given: Sizes, axes: number): number[] {
  const sizes: number[] = Array.isArray(given) ? [...given] : Array(axes).fill(given);
  check(
    sizes.length === axes && sizes.every((size) => Number.isInteger(size) && size > 0),
    `${name} must be a whole number above 0, or a list of ${axes}, not ${describe(given)}`,
  );
  return sizes;
}

/** TF-Slim's layers take a padding in either letter case. */
export function paddingOf(given: Padding): Padding {
  const padding = typeof given === 'string' ? given.toUpperCase() : given;
  checkChoice('padding', padding, ['SAME', 'VALID']);
  return padding as Padding;
}

export function checkIsTraining(value: boolean | Tensor): void {
  const isFlag = value instanceof Tensor ? value.dtype === 'bool' && value.rank === 0 : typeof value === 'boolean';
  check(isFlag, `isTraining must be true, false or a bool scalar, not ${value}`);
}

import { InputError } from '../../errors.js';

export function checkValidationSize(size: number): void {
  if (size >= 0 && (size < 1 || Number.isSafeInteger(size))) return;
  throw new InputError('bad-flag', `--validation-size is ${size}. Give a count such as 350, or a fraction below 1.`);
}

/**
 * How many examples of each class go to validation: `size` in all (a count, or a fraction below 1), in proportion to
 * the classes' sizes. Every class keeps an example to train on.
 */
export function validationCounts(classSizes: readonly number[], size: number): number[] {
  const total = classSizes.reduce((sum, count) => sum + count, 0);
  const most = total - classSizes.filter((count) => count > 0).length;
  if (size >= 1 && size > most) {
    const message = `--validation-size is ${size}, but ${total} images can spare only ${most} if each class is to keep one to train on. Give a smaller count, or a fraction such as 0.1.`;
    throw new InputError('bad-flag', message);
  }
  const wanted = size >= 1 || size === 0 ? size : Math.min(most, Math.max(1, Math.round(size * total)));
  const shares = classSizes.map((count) => (count * wanted) / (total || 1));
  const counts = shares.map(Math.floor);
  let left = wanted - counts.reduce((sum, count) => sum + count, 0);
  // The largest remainders get the rest.
  let open = [...counts.keys()].sort((a, b) => shares[b] - counts[b] - (shares[a] - counts[a]) || a - b);
  while (left > 0) {
    open = open.filter((id) => counts[id] < classSizes[id] - 1);
    for (const id of open.slice(0, left)) {
      counts[id]++;
      left--;
    }
  }
  return counts;
}

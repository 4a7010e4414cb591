/** MurmurHash3's finalizer. */
function mix(value: number): number {
  let h = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return (h ^ (h >>> 16)) >>> 0;
}

/** 32 bits that depend on every part and on their order, the same on every machine. */
export function hashKey(...parts: readonly (string | number)[]): number {
  let h = 0x811c9dc5;
  for (const part of parts) {
    if (typeof part === 'number') h = mix(h + mix(part >>> 0)) ^ Math.floor(part / 2 ** 32);
    else for (let i = 0; i < part.length; i++) h = Math.imul(h ^ part.charCodeAt(i), 0x01000193);
    h = mix(h + 0x9e3779b9);
  }
  return h >>> 0;
}

/** Gives numbers in [0, 1). */
export type Random = () => number;

/** A stream of random numbers that is a pure function of its key, such as a seed, a purpose and a step. */
export function seededRandom(...key: readonly (string | number)[]): Random {
  const first = hashKey(...key);
  const second = hashKey('stream', ...key);
  let count = 0;
  return () => mix(mix(first + Math.imul(++count, 0x9e3779b9)) ^ second) / 2 ** 32;
}

/** Shuffles in place (Fisher and Yates). */
export function shuffle<T extends { length: number; [index: number]: unknown }>(items: T, random: Random): T {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    const item = items[i];
    items[i] = items[j];
    items[j] = item;
  }
  return items;
}

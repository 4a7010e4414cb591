// Philox 4×32-10 (Salmon, Moraes, Dror and Shaw, 2011), keyed and consumed as TensorFlow's stateless ops do it, so
// that both engines draw the same numbers.

const MULTIPLIERS = [0xd2511f53, 0xcd9e8d57] as const;
const KEY_STEPS = [0x9e3779b9, 0xbb67ae85] as const;
/** The key under which TensorFlow scrambles a seed. */
const SEED_KEY = [0x3ec8f720, 0x02461e29] as const;
/** The counters that each group of four truncated numbers has to itself, since any may be drawn again. */
const TRUNCATED_STRIDE = 256;

/** The upper 32 bits of the product of two unsigned words. */
function upperProduct(a: number, b: number): number {
  const low = a & 0xffff;
  const high = a >>> 16;
  const first = (Math.imul(high, b & 0xffff) + (Math.imul(low, b & 0xffff) >>> 16)) | 0;
  const second = (Math.imul(low, b >>> 16) + (first & 0xffff)) | 0;
  return (Math.imul(high, b >>> 16) + (first >>> 16) + (second >>> 16)) | 0;
}

/** Turns a counter of four words into four random ones, in place. */
function scramble(words: Int32Array, key: ArrayLike<number>): Int32Array {
  for (let round = 0, low = key[0] | 0, high = key[1] | 0; round < 10; round++) {
    const first = words[0];
    const third = words[2];
    words[0] = upperProduct(MULTIPLIERS[1], third) ^ words[1] ^ low;
    words[1] = Math.imul(MULTIPLIERS[1], third);
    words[2] = upperProduct(MULTIPLIERS[0], first) ^ words[3] ^ high;
    words[3] = Math.imul(MULTIPLIERS[0], first);
    low = (low + KEY_STEPS[0]) | 0;
    high = (high + KEY_STEPS[1]) | 0;
  }
  return words;
}

/** Gives the four words of any counter. The array is used again by the next call. */
function generator(seed: ArrayLike<number>): (counter: number) => Int32Array {
  const mixed = scramble(Int32Array.of(seed[0], seed[0] >> 31, seed[1], seed[1] >> 31), SEED_KEY);
  const words = new Int32Array(4);
  return (counter) => {
    words[0] = counter;
    words[1] = counter / 2 ** 32;
    words[2] = mixed[2];
    words[3] = mixed[3];
    return scramble(words, mixed);
  };
}

/** The low 23 bits are the mantissa. */
function unit(word: number): number {
  return (word & 0x7fffff) / 2 ** 23;
}

/** One of the four normal numbers that Box and Muller's transform makes of four words. */
function normal(words: Int32Array, i: number): number {
  const radius = Math.sqrt(-2 * Math.log(Math.max(unit(words[i & 2]), 1e-7)));
  const angle = Math.fround(2 * Math.PI * unit(words[i | 1]));
  return Math.fround(radius * (i & 1 ? Math.cos(angle) : Math.sin(angle)));
}

export function fillUniform(out: Float32Array, seed: ArrayLike<number>): void {
  const wordsAt = generator(seed);
  for (let start = 0; start < out.length; start += 4) {
    const words = wordsAt(start / 4);
    for (let i = 0; i < 4 && start + i < out.length; i++) out[start + i] = unit(words[i]);
  }
}

export function fillNormal(out: Float32Array, seed: ArrayLike<number>): void {
  const wordsAt = generator(seed);
  for (let start = 0; start < out.length; start += 4) {
    const words = wordsAt(start / 4);
    for (let i = 0; i < 4 && start + i < out.length; i++) out[start + i] = normal(words, i);
  }
}

export function fillTruncatedNormal(out: Float32Array, seed: ArrayLike<number>): void {
  const wordsAt = generator(seed);
  for (let start = 0; start < out.length; start += 4) {
    const end = Math.min(start + 4, out.length);
    for (let at = start, counter = (start / 4) * TRUNCATED_STRIDE; at < end; counter++) {
      const words = wordsAt(counter);
      for (let i = 0; i < 4 && at < end; i++) {
        const value = normal(words, i);
        if (Math.abs(value) < 2) out[at++] = value;
      }
    }
  }
}

import { sizeOf, tensorValue } from '../../../src/graph/values.js';
import { seededRandom, shuffle } from '../../../src/io/seeded-random.js';

let made = 0;

/** Distinct, evenly spaced values in a random order, so that no small step meets a tie or the kink at 0. */
function lattice(shape, low, high) {
  const size = sizeOf(shape);
  const offset = 0.3 + 0.2 * (made % 3);
  const cells = size + (size % 2);
  const data = Float32Array.from({ length: size }, (_, i) => low + ((high - low) * (i + offset)) / cells);
  return tensorValue(shuffle(data, seededRandom('conformance', made++)), { shape });
}

export const floats = (...shape) => lattice(shape, -2, 2);
export const positive = (...shape) => lattice(shape, 0.5, 2);
export const given = (values, dtype = 'float32') => tensorValue(values, { dtype });
export const ints = (values) => given(values, 'int32');
export const bools = (values) => given(values, 'bool');

/**
 * A case: `build` takes a tensor for each input, and `python` is the same in TensorFlow, with inputs a, b, c...
 * `open` counts the leading inputs that are tried again with unknown lengths (all but the last axis). `smooth: false`
 * leaves out finite differences, `differentiate: false` every gradient, and `order: 1` the second derivatives.
 */
export function op(python, inputs, build, options = {}) {
  const { differentiate = inputs.some(({ dtype }) => dtype === 'float32'), smooth = differentiate } = options;
  return { python, inputs, build, open: 1, order: 2, ...options, differentiate, smooth };
}

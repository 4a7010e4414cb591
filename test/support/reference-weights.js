// The reference outputs store no weights: every value is a hash of the variable's name and the element's index.

function fnv1a32(text) {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash;
}

/** MurmurHash3's finalizer. */
function fmix32(word) {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

function product(dims) {
  return dims.reduce((count, dim) => count * dim, 1);
}

/** Values spread evenly over `centre` ± `reach`. */
function hashed(name, shape, centre, reach) {
  const start = fnv1a32(name);
  const values = new Float32Array(product(shape));
  for (let i = 0; i < values.length; i++) values[i] = centre + reach * (fmix32((start + i) | 0) / 2 ** 31 - 1);
  return values;
}

export function referenceInput(shape) {
  return hashed('input', shape, 0, 1);
}

export function referenceValue(name, shape) {
  const leaf = name.split('/').at(-1);
  if (shape.length >= 2) {
    const fanIn = product(shape.slice(0, leaf === 'depthwise_weights' ? 2 : -1));
    return hashed(name, shape, 0, Math.sqrt(6 / fanIn));
  }
  return leaf === 'gamma' || leaf === 'moving_variance' ? hashed(name, shape, 1, 0.2) : hashed(name, shape, 0, 0.1);
}

import { defineOp, explained, knownValues } from '../define-op.js';
import { check, type Shape } from '../shapes.js';
import type { Tensor } from '../tensor.js';
import { mirrorPadded, mirrorUnpadded, padded, pairsIn } from './kernels/layout.js';
import { elementsOf, fromDims, type Length, lengthOf, pairsOf } from './lengths.js';
import { slice } from './slicing.js';
import { constant } from './sources.js';

type Mirror = { mode: 'REFLECT' | 'SYMMETRIC' };
type PadMode = 'constant' | 'reflect' | 'symmetric';

/** The options of `pad`. */
export interface PadOptions {
  /** `reflect` mirrors without repeating the edge, `symmetric` with it. */
  readonly mode?: PadMode | Uppercase<PadMode>;
  readonly constantValue?: number;
}

function resized([x, paddings]: readonly Tensor[], direction: 1 | -1): Shape {
  const amounts = knownValues(paddings);
  return x.shape.map((dim, i) =>
    fromDims([dim, amounts[2 * i], amounts[2 * i + 1]], (n, before, after) => n + direction * (before + after)),
  );
}

function unpad([x, paddings]: readonly Tensor[], upstream: Tensor): Tensor[] {
  const amounts = elementsOf(paddings);
  const begin = x.shape.map((_, i) => amounts[2 * i]);
  const size = x.shape.map((dim, i) => dim ?? (amounts[2 * i + 1] === 0 ? -1 : lengthOf(x, i)));
  return [slice(upstream, begin, size)];
}

const padOp = defineOp('Pad', {
  shape: (inputs) => resized(inputs, 1),
  gradient: ({ inputs, upstream }) => unpad(inputs, upstream),
  tfjs: ([x, paddings], { tf }) => padded(tf, x, pairsIn(paddings)),
});

const padWithOp = defineOp('PadV2', {
  shape: (inputs) => resized(inputs, 1),
  gradient: ({ inputs, upstream }) => unpad(inputs, upstream),
  tfjs: ([x, paddings, value], { tf }) => padded(tf, x, pairsIn(paddings), value.dataSync()[0]),
});

const mirrorPadOp = defineOp<Mirror>('MirrorPad', {
  shape: (inputs, { mode }) => {
    for (const [i, amount] of knownValues(inputs[1]).entries()) {
      const most = (inputs[0].shape[i >> 1] ?? Infinity) - (mode === 'REFLECT' ? 1 : 0);
      check((amount ?? 0) <= most, `axis ${i >> 1} can be mirrored by at most ${most}, not ${amount}`);
    }
    return resized(inputs, 1);
  },
  gradient: ({ inputs: [, paddings], attrs, upstream }): Tensor[] => [mirrorPadGradOp([upstream, paddings], attrs)],
  tfjs: ([x, paddings], { tf, attrs }) => mirrorPadded(tf, x, pairsIn(paddings), attrs.mode === 'REFLECT'),
});

const mirrorPadGradOp = defineOp<Mirror>('MirrorPadGrad', {
  shape: (inputs) => resized(inputs, -1),
  gradient: ({ inputs: [, paddings], attrs, upstream }): Tensor[] => [mirrorPadOp([upstream, paddings], attrs)],
  tfjs: ([x, paddings], { tf, attrs }) => mirrorUnpadded(tf, x, pairsIn(paddings), attrs.mode === 'REFLECT'),
});

/** Adds elements before and after each axis: zeros by default. */
export function pad(x: Tensor, paddings: readonly (readonly Length[])[], options: PadOptions = {}): Tensor {
  const { constantValue = 0 } = options;
  const mode = options.mode?.toUpperCase() ?? 'CONSTANT';
  const amounts = paddings.flat();
  explained('Pad', [x], () => {
    check(paddings.length === x.rank && paddings.every(({ length }) => length === 2), `it needs ${x.rank} pairs`);
    const areCounts = amounts.every((n) => typeof n !== 'number' || (Number.isInteger(n) && n >= 0));
    check(areCounts, `the amounts must be whole and not negative, unlike [${amounts}]`);
    check(['CONSTANT', 'REFLECT', 'SYMMETRIC'].includes(mode), `there is no mode ${options.mode}`);
  });
  if (amounts.every((amount) => amount === 0)) return x;
  const inputs = [x, pairsOf(paddings)];
  if (mode !== 'CONSTANT') return mirrorPadOp(inputs, { mode } as Mirror);
  return constantValue === 0 ? padOp(inputs) : padWithOp([...inputs, constant(constantValue, { dtype: x.dtype })]);
}

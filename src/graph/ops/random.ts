import { defineOp, knownValues, noGradient, type OpBuilder } from '../define-op.js';
import { currentGraph } from '../graph.js';
import { check } from '../shapes.js';
import { Tensor } from '../tensor.js';
import { add, mul } from './arithmetic.js';
import { fromElements } from './kernels/elements.js';
import { fillNormal, fillTruncatedNormal, fillUniform } from './kernels/philox.js';
import { elementsOf, type Length, times, vectorOf } from './lengths.js';
import { randomSeed } from './random-seed.js';
import { slice } from './slicing.js';

/** What the draws of a random op depend on. */
export interface RandomOptions {
  /** Ops with one seed give the same numbers. Without it, the op's place in the graph is its seed. */
  readonly seed?: number;
  /** The first axis is the batch, so a replica gets its slice of the numbers of the whole batch. */
  readonly perExample?: boolean;
}

type RandomShape = readonly Length[] | Tensor;
type NormalOptions = RandomOptions & { readonly mean?: number; readonly stddev?: number };

function defineRandom(type: string, fill: (out: Float32Array, seed: ArrayLike<number>) => void): OpBuilder<object> {
  return defineOp(type, {
    types: { T: 0, Tseed: 1 },
    shape: ([dims]) => {
      const shape = knownValues(dims);
      check(dims.rank === 1 && shape.every((dim) => (dim ?? 0) >= 0), `[${shape}] is not a shape`);
      return shape;
    },
    dtype: () => 'float32',
    gradient: noGradient,
    tfjs: ([dims, seed], { tf }) =>
      fromElements(tf, [...dims.dataSync()], 'float32', (out) => fill(out as Float32Array, seed.dataSync())),
  });
}

const uniformOp = defineRandom('StatelessRandomUniform', fillUniform);
const normalOp = defineRandom('StatelessRandomNormal', fillNormal);
const truncatedOp = defineRandom('StatelessTruncatedNormal', fillTruncatedNormal);

function draw(op: OpBuilder<object>, shape: RandomShape, { seed, perExample }: RandomOptions): Tensor {
  const { index, count } = currentGraph().context.replica;
  const dims = vectorOf(shape);
  if (!perExample || count === 1 || dims.shape[0] === 0) return op([dims, randomSeed(seed)]);
  const [batch, ...rest] = shape instanceof Tensor ? elementsOf(shape) : shape;
  const whole = op([vectorOf([times(batch, count), ...rest]), randomSeed(seed)]);
  return slice(whole, [times(batch, index), ...rest.map(() => 0)], [batch, ...rest]);
}

function stretched(x: Tensor, scale: number, shift: number): Tensor {
  const scaled = scale === 1 ? x : mul(x, scale);
  return shift === 0 ? scaled : add(scaled, shift);
}

/** Numbers spread evenly from `minval` (0) up to `maxval` (1). */
export function randomUniform(
  shape: RandomShape,
  options: RandomOptions & { readonly minval?: number; readonly maxval?: number } = {},
): Tensor {
  const { minval = 0, maxval = 1 } = options;
  return stretched(draw(uniformOp, shape, options), maxval - minval, minval);
}

/** Numbers from a normal distribution, the standard one by default. */
export function randomNormal(shape: RandomShape, options: NormalOptions = {}): Tensor {
  return stretched(draw(normalOp, shape, options), options.stddev ?? 1, options.mean ?? 0);
}

/** Like `randomNormal`, but a number two standard deviations or more from the mean is drawn again. */
export function truncatedNormal(shape: RandomShape, options: NormalOptions = {}): Tensor {
  return stretched(draw(truncatedOp, shape, options), options.stddev ?? 1, options.mean ?? 0);
}

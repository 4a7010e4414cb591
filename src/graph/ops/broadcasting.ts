import { checkSameType, defineOp, knownValues, noGradient } from '../define-op.js';
import { graphError } from '../graph.js';
import {
  allAxes,
  areCompatible,
  broadcastShapes,
  check,
  formatShape,
  isStatic,
  padRank,
  type Shape,
} from '../shapes.js';
import { Tensor } from '../tensor.js';
import { broadcast } from './kernels/layout.js';
import { type Length, vectorOf } from './lengths.js';
import { reduceSum, sumOverAxes } from './reductions.js';
import { reshapeLike } from './reshaping.js';
import { asTensor, shapeOf, type TensorLike } from './sources.js';

/** Makes tensors of the arguments of an elementwise op. Plain values take the type of the tensor beside them. */
export function operands(...given: readonly TensorLike[]): Tensor[] {
  const dtype = given.find((x) => x instanceof Tensor)?.dtype;
  return given.map((x) => {
    if (typeof x === 'number' && dtype && !dtype.startsWith('float') && !Number.isInteger(x)) {
      throw graphError(`${x} cannot be combined with a tensor of ${dtype}. Cast the tensor to float32.`);
    }
    return asTensor(x, dtype);
  });
}

/** The shape rule of an elementwise op of two inputs. */
export function broadcastOfBoth([a, b]: readonly Tensor[]): Shape {
  checkSameType([a, b]);
  return broadcastShapes(a.shape, b.shape);
}

const broadcastAxes = defineOp('BroadcastGradientArgs', {
  shape: () => ({ outputs: [0, 1].map(() => ({ dtype: 'int32', shape: [null] })) }),
  gradient: noGradient,
  tfjs: (shapes, { tf }) => {
    const rank = Math.max(...shapes.map(({ size }) => size));
    return shapes.map((shape) => {
      const dims = padRank([...shape.dataSync()], rank);
      return tf.tensor1d(Int32Array.from(allAxes(rank).filter((axis) => dims[axis] === 1)));
    });
  },
});

/** Sums a gradient over the axes along which `x` was broadcast against tensors of the `others`' shapes. */
export function unbroadcast(gradient: Tensor, x: Tensor, ...others: readonly Shape[]): Tensor {
  const own = padRank(x.shape, gradient.rank);
  const rest = padRank(others.reduce(broadcastShapes, []), gradient.rank);
  // An unknown length may turn out to be 1.
  if (own.some((dim, axis) => dim === null && rest[axis] !== 1)) {
    return reshapeLike(sumOverAxes(gradient, broadcastAxes([shapeOf(x), shapeOf(gradient)])), x);
  }
  const added = gradient.rank - x.rank;
  const axes = allAxes(gradient.rank).filter((axis) => axis < added || (own[axis] === 1 && rest[axis] !== 1));
  const keepDims = axes.length > added;
  const sum = reduceSum(gradient, { axis: axes, keepDims });
  return sum.rank === x.rank ? sum : reshapeLike(sum, x);
}

const broadcastToOp = defineOp('BroadcastTo', {
  shape: ([x, dims]) => {
    const shape = knownValues(dims);
    const fits = x.rank <= shape.length && areCompatible(broadcastShapes(x.shape, shape), shape);
    check(fits, `it does not broadcast to ${formatShape(shape)}`);
    return shape;
  },
  gradient: ({ inputs: [x], output, upstream }) => [unbroadcast(upstream, x, output.shape)],
  tfjs: ([x, dims], { tf }) => broadcast(tf, x, [...dims.dataSync()]),
});

/** Repeats `x` along its missing axes and those of length 1. */
export function broadcastTo(x: TensorLike, shape: readonly Length[] | Tensor): Tensor {
  const source = asTensor(x);
  const dims = vectorOf(shape);
  const isSame = isStatic(source.shape) && formatShape(source.shape) === formatShape(knownValues(dims));
  return isSame ? source : broadcastToOp([source, dims]);
}

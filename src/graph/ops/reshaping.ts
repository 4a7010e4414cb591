import { defineOp, explained, knownValues } from '../define-op.js';
import { allAxes, check, elementCount, formatShape, isStatic, normalizeAxis, type Shape } from '../shapes.js';
import { Tensor } from '../tensor.js';
import { type Length, vectorOf } from './lengths.js';
import { inserted } from './shape-rules.js';
import { asTensor, ints, shapeOf, type TensorLike } from './sources.js';

function reshaped(from: Shape, wanted: Shape): Shape {
  const open = wanted.filter((dim) => dim === -1).length;
  check(open <= 1 && wanted.every((dim) => (dim ?? 0) >= -1), `[${wanted}] may hold one -1, and nothing below`);
  const size = elementCount(from);
  const given = elementCount(wanted.filter((dim) => dim !== -1));
  if (size === null || given === null) return wanted.map((dim) => (dim === -1 ? null : dim));
  check(open ? size % given === 0 : size === given, `its ${size} elements do not fill ${formatShape(wanted)}`);
  return wanted.map((dim) => (dim === -1 ? size / given : dim));
}

const reshapeOp = defineOp('Reshape', {
  shape: ([x, dims]) => reshaped(x.shape, knownValues(dims)),
  known: ({ inputs: [x] }) => x.op.def.known?.(x.op),
  gradient: ({ inputs: [x], upstream }) => [reshapeLike(upstream, x)],
  tfjs: ([x, dims], { tf }) => tf.reshape(x, [...dims.dataSync()]),
});

/** The same elements in another shape. One length may be -1 or null, to be worked out. */
export function reshape(given: TensorLike, shape: readonly (Length | null)[] | Tensor): Tensor {
  const x = asTensor(given);
  if (shape instanceof Tensor) return reshapeOp([x, shape]);
  const lengths = shape.map((length) => length ?? -1);
  const dims = lengths.map((length) => (length instanceof Tensor ? null : length));
  const folded = explained('Reshape', [x], () => {
    check(
      dims.every((dim) => dim === null || Number.isInteger(dim)),
      `[${dims}] must be whole numbers`,
    );
    return reshaped(x.shape, dims);
  });
  if (!isStatic(folded)) return reshapeOp([x, vectorOf(lengths)]);
  return formatShape(folded) === formatShape(x.shape) ? x : reshapeOp([x, ints(folded)]);
}

/** `x` in the shape of `model`, which holds as many elements. */
export function reshapeLike(x: Tensor, model: Tensor): Tensor {
  const isPlain = model.shape.filter((dim) => dim === null).length <= 1 && !model.shape.includes(0);
  return reshape(x, isPlain ? model.shape : shapeOf(model));
}

const squeezeOp = defineOp<{ squeeze_dims: number[] }>('Squeeze', {
  shape: ([x], { squeeze_dims }) => {
    for (const axis of squeeze_dims) check((x.shape[axis] ?? 1) === 1, `axis ${axis} must have length 1`);
    return x.shape.filter((_, axis) => !squeeze_dims.includes(axis));
  },
  gradient: ({ inputs: [x], upstream }) => [reshapeLike(upstream, x)],
  tfjs: ([x], { tf, attrs }) => tf.squeeze(x, attrs.squeeze_dims),
});

/** Removes axes of length 1: by default, all that are known to have it. */
export function squeeze(x: Tensor, options: { axis?: number | readonly number[] } = {}): Tensor {
  const { axis = allAxes(x.rank).filter((one) => x.shape[one] === 1) } = options;
  const axes = explained('Squeeze', [x], () => [axis].flat().map((one) => normalizeAxis(one, x.rank)));
  return axes.length === 0 ? x : squeezeOp([x], { squeeze_dims: axes });
}

const expandDimsOp = defineOp('ExpandDims', {
  shape: ([x, axis]) => inserted(x.shape, normalizeAxis(knownValues(axis)[0] as number, x.rank + 1), 1),
  gradient: ({ inputs: [x], upstream }) => [reshapeLike(upstream, x)],
  tfjs: ([x, axis], { tf }) => tf.reshape(x, inserted(x.shape, normalizeAxis(axis.dataSync()[0], x.rank + 1), 1)),
});

/** Adds an axis of length 1. */
export function expandDims(x: TensorLike, axis: number): Tensor {
  return expandDimsOp([asTensor(x), ints(axis)]);
}

const transposeOp = defineOp('Transpose', {
  shape: ([x, order]) => {
    const perm = knownValues(order) as number[];
    const isOrder = perm.length === x.rank && allAxes(x.rank).every((axis) => perm.includes(axis));
    check(isOrder, `[${perm}] must name each axis once`);
    return perm.map((axis) => x.shape[axis]);
  },
  gradient: ({ inputs: [x, order], upstream }) => {
    const perm = knownValues(order);
    const inverse = allAxes(x.rank).map((axis) => perm.indexOf(axis));
    return [transpose(upstream, inverse)];
  },
  tfjs: ([x, perm], { tf }) => tf.transpose(x, [...perm.dataSync()]),
});

/** Puts the axes in another order: by default, the reverse. */
export function transpose(x: Tensor, perm: readonly number[] = allAxes(x.rank).reverse()): Tensor {
  const isSame = perm.length === x.rank && perm.every((axis, i) => axis === i);
  return isSame ? x : transposeOp([x, ints(perm)]);
}

/** Moves one axis, and keeps the others in order. Both places count from 0. */
export function moveAxis(x: Tensor, from: number, to: number): Tensor {
  const others = allAxes(x.rank).filter((axis) => axis !== from);
  return transpose(x, inserted(others, to, from));
}

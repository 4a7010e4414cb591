import { defineOp, knownValues, noGradient, sameAsInput } from '../define-op.js';
import { check, isStatic, type Shape } from '../shapes.js';
import { Tensor } from '../tensor.js';
import { type DType, type TensorValue, tensorValue, toNumbers, type ValueLike } from '../values.js';
import { mapElements } from './kernels/elements.js';

/** A tensor, or a value to make a constant of. */
export type TensorLike = Tensor | ValueLike;

/** Placeholders, constants and variables have no kernel: an engine supplies their values. */
export function suppliedByEngine(): never {
  throw new Error('The engine supplies this value.');
}

const placeholderOp = defineOp<{ dtype: DType; shape: Shape }>('Placeholder', {
  types: {},
  shape: (_, { shape }) => {
    check(
      shape.every((dim) => dim === null || (Number.isInteger(dim) && dim >= 0)),
      `[${shape}] is not a shape: use whole numbers, or null for a length that varies`,
    );
    return shape;
  },
  dtype: (_, { dtype }) => dtype,
  gradient: noGradient,
  tfjs: suppliedByEngine,
});

/** A tensor that is fed when the graph runs. */
export function placeholder(shape: Shape, options: { dtype?: DType; name?: string } = {}): Tensor {
  return placeholderOp([], { dtype: options.dtype ?? 'float32', shape }, { name: options.name });
}

const constOp = defineOp<{ dtype: DType; value: TensorValue }>('Const', {
  types: {},
  shape: (_, { value }) => value.shape,
  dtype: (_, { dtype }) => dtype,
  known: ({ attrs }) => toNumbers(attrs.value as TensorValue),
  gradient: noGradient,
  tfjs: suppliedByEngine,
});

/** A tensor with a fixed value. */
export function constant(source: ValueLike, options: { dtype?: DType; shape?: readonly number[] } = {}): Tensor {
  const value = tensorValue<DType>(source, options);
  return constOp([], { dtype: value.dtype, value });
}

/** `x` itself if it is a tensor, else a constant of the given type. */
export function asTensor(x: TensorLike, dtype?: DType): Tensor {
  return x instanceof Tensor ? x : constant(x, { dtype });
}

/** An int32 constant, as TensorFlow takes axes and sizes. */
export function ints(values: Tensor | number | readonly number[] | readonly (readonly number[])[]): Tensor {
  return asTensor(values, 'int32');
}

const shapeOp = defineOp('Shape', {
  shape: ([x]) => [x.rank],
  dtype: () => 'int32',
  known: ({ inputs }) => inputs[0].shape,
  gradient: noGradient,
  tfjs: ([x], { tf }) => tf.tensor1d(x.shape, 'int32'),
});

/** The shape as an int32 vector: a constant where it is static. */
export function shapeOf(x: Tensor): Tensor {
  return isStatic(x.shape) ? ints(x.shape) : shapeOp([x]);
}

const fillOp = defineOp('Fill', {
  types: { T: 1 },
  shape: ([dims]) => knownValues(dims),
  dtype: ([, value]) => value.dtype,
  gradient: noGradient,
  tfjs: ([dims, value], { tf }) => tf.fill([...dims.dataSync()], value.dataSync()[0], value.dtype),
});

/** A tensor with `value` in every element. */
export function fill(shape: readonly number[] | Tensor, value: number, dtype: DType = 'float32'): Tensor {
  if (!(shape instanceof Tensor) && shape.length === 0) return constant(value, { dtype });
  return fillOp([ints(shape), constant(value, { dtype })]);
}

/** A tensor of zeros. */
export function zeros(shape: readonly number[] | Tensor, dtype?: DType): Tensor {
  return fill(shape, 0, dtype);
}

/** A tensor of ones. */
export function ones(shape: readonly number[] | Tensor, dtype?: DType): Tensor {
  return fill(shape, 1, dtype);
}

/** Zeros, in the shape and type of `x`. */
export function zerosLike(x: Tensor): Tensor {
  return zeros(isStatic(x.shape) ? x.shape : shapeOf(x), x.dtype);
}

/** Ones, in the shape and type of `x`. */
export function onesLike(x: Tensor): Tensor {
  return ones(isStatic(x.shape) ? x.shape : shapeOf(x), x.dtype);
}

/** TensorFlow.js has one float type and one integer type. */
export function tfjsType(dtype: DType): 'float32' | 'int32' | 'bool' | 'string' {
  if (dtype === 'bool' || dtype === 'string') return dtype;
  return dtype.startsWith('float') ? 'float32' : 'int32';
}

const castOp = defineOp<{ DstT: DType }>('Cast', {
  types: { SrcT: 0 },
  shape: sameAsInput,
  dtype: (_, { DstT }) => DstT,
  gradient: ({ inputs, upstream }) => [cast(upstream, inputs[0].dtype)],
  tfjs: ([x], { tf, attrs }) =>
    attrs.DstT === 'bool' ? mapElements(tf, x, (v) => Number(v !== 0), 'bool') : tf.cast(x, tfjsType(attrs.DstT)),
});

/** Converts to another element type. */
export function cast(x: Tensor, dtype: DType): Tensor {
  return x.dtype === dtype ? x : castOp([x], { DstT: dtype });
}

const identityOp = defineOp('Identity', {
  shape: sameAsInput,
  gradient: ({ upstream }) => [upstream],
  tfjs: ([x], { tf }) => tf.clone(x),
});

/** The same value, from an op that can be given a name. */
export function identity(x: Tensor, options: { name?: string } = {}): Tensor {
  return identityOp([x], {}, options);
}

const stopGradientOp = defineOp('StopGradient', {
  shape: sameAsInput,
  gradient: noGradient,
  tfjs: ([x], { tf }) => tf.clone(x),
});

/** The same value, through which no gradient flows. */
export function stopGradient(x: Tensor): Tensor {
  return stopGradientOp([x]);
}

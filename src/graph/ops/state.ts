import type * as Tfjs from '@tensorflow/tfjs-core';
import { checkSameType, defineOp, noGradient } from '../define-op.js';
import { controlDependencies } from '../scopes.js';
import { mergeShapes } from '../shapes.js';
import type { Operation, Tensor, Variable } from '../tensor.js';
import type { DType } from '../values.js';
import { asTensor, suppliedByEngine, type TensorLike } from './sources.js';

const variable = defineOp<{ dtype: DType; shape: readonly number[] }>('Variable', {
  types: {},
  shape: (_, { shape }) => shape,
  dtype: (_, { dtype }) => dtype,
  gradient: noGradient,
  tfjs: suppliedByEngine,
});

/** @internal */
export function variableOp(name: string, dtype: DType, shape: readonly number[]): Operation {
  return variable.operation([], { dtype, shape }, { name });
}

const readOp = defineOp('ReadVariableOp', {
  types: { dtype: 0 },
  shape: (_inputs, _attrs, [{ shape }]) => shape,
  gradient: noGradient,
  tfjs: ([value], { tf }) => tf.clone(value),
});

/** The value after the surrounding control dependencies have run. No gradient passes through it. */
export function readVariable(source: Variable): Tensor {
  return readOp([], {}, { variables: [source] });
}

function assignment(
  type: string,
  update: (tf: typeof Tfjs, old: Tfjs.Tensor, given: Tfjs.Tensor) => Tfjs.Tensor,
): (target: Variable, value: TensorLike) => Operation {
  const op = defineOp(type, {
    types: { dtype: 0 },
    writes: true,
    shape: ([value], _, [target]) => {
      checkSameType([target, value]);
      mergeShapes(target.shape, value.shape);
      return { outputs: [] };
    },
    gradient: noGradient,
    tfjs: ([old, given], { tf }) => update(tf, old, given),
  });
  return (target, value) => op.operation([asTensor(value, target.dtype)], {}, { variables: [target] });
}

/** Sets a variable. */
export const assign = assignment('AssignVariableOp', (tf, _, given) => tf.clone(given));
/** Adds to a variable. */
export const assignAdd = assignment('AssignAddVariableOp', (tf, old, given) => tf.add(old, given));
/** Subtracts from a variable. */
export const assignSub = assignment('AssignSubVariableOp', (tf, old, given) => tf.sub(old, given));

const noOp = defineOp('NoOp', { types: {}, shape: () => ({ outputs: [] }), gradient: noGradient, tfjs: () => [] });

/** One operation that runs all of these. */
export function group(items: readonly (Tensor | Operation)[]): Operation {
  return controlDependencies(items, () => noOp.operation([]));
}

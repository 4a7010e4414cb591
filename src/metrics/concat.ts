import { explained } from '../graph/define-op.js';
import { currentGraph, GraphKeys } from '../graph/graph.js';
import * as ops from '../graph/ops/index.js';
import { vectorOf } from '../graph/ops/lengths.js';
import { variableOp } from '../graph/ops/state.js';
import { atRootScope, controlDependencies, currentVariableScope } from '../graph/scopes.js';
import { check, isStatic, normalizeAxis, type Shape } from '../graph/shapes.js';
import { type Tensor, Variable } from '../graph/tensor.js';
import { checkRange } from '../losses/ranges.js';
import { inMetricScope, resetOf, type StreamingMetric } from './streaming.js';

/** All the values seen, joined along `axis` (0), up to `maxSize` of them. */
export function streamingConcat(
  values: Tensor,
  options: { readonly axis?: number; readonly maxSize?: number; readonly name?: string } = {},
): StreamingMetric {
  const { maxSize } = options;
  if (maxSize !== undefined) checkRange('streamingConcat', 'a whole number above zero', { maxSize });
  return inMetricScope('concat', options, () =>
    explained('streamingConcat', [values], () => {
      const axis = normalizeAxis(options.axis ?? 0, values.rank);
      const none: Shape = values.shape.with(axis, 0);
      check(isStatic(none), `every axis but ${axis} needs a known length`);
      // Behind an op the length of 0 is unknown while building, so the variable's shape leaves that axis open.
      const open = ops.stopGradient(ops.constant(0, { dtype: 'int32' }));
      const lengths = none.map((length, i) => (i === axis ? open : length));
      const seen = growingVariable(ops.zeros(vectorOf(lengths), values.dtype));
      let joined = ops.concat([seen, values], axis);
      if (maxSize !== undefined) {
        const length = ops.minimum(ops.lengthOf(joined, axis), maxSize);
        joined = ops.slice(
          joined,
          none.map(() => 0),
          lengths.with(axis, length),
        );
      }
      return {
        value: ops.identity(seen, { name: 'value' }),
        update: controlDependencies([ops.assign(seen, joined)], () => ops.identity(joined, { name: 'update' })),
        reset: resetOf([seen]),
      };
    }),
  );
}

/** `getVariable` insists on a fixed shape, for the sake of checkpoints, which a local variable never enters. */
function growingVariable(initialValue: Tensor): Variable {
  const graph = currentGraph();
  const name = `${currentVariableScope()}/values`;
  const op = atRootScope(() => variableOp(name, initialValue.dtype, initialValue.shape as readonly number[]));
  const variable = new Variable(op, name, initialValue, false);
  op.outputs[0] = variable;
  graph.variables.set(name, variable);
  for (const key of [GraphKeys.localVariables, GraphKeys.metricVariables]) graph.addToCollection(key, variable);
  return variable;
}

import type { WireOutput } from '../../graph/wire.js';
import type { PlanEditor } from './plan-editor.js';

/** Batch norm with fixed statistics is a scale, which goes into the filter before it, and a bias. */
export function foldBatchNorm(editor: PlanEditor): void {
  for (const norm of editor.nodes()) {
    if (norm.op !== 'FusedBatchNormV3' || norm.attrs.is_training) continue;
    const conv = editor.mergeable(norm, 0, 'Conv2D', 'DepthwiseConv2dNative');
    if (!conv || !norm.outputs.slice(1).every((output) => editor.isOnlyReadBy(output))) continue;
    const [, gamma, beta, mean, variance] = norm.inputs;
    const vector = (op: string, ...inputs: WireOutput[]) => editor.add(norm, { op, inputs }, gamma.shape);
    const epsilon = editor.constant(norm, (norm.attrs.epsilon as { float: number }).float, 'float32');
    const scale = vector('Mul', gamma, vector('Rsqrt', vector('AddV2', variance, epsilon)));
    const bias = vector('Sub', beta, vector('Mul', mean, scale));

    const filter = conv.inputs[1];
    const factors = conv.op === 'Conv2D' ? scale : editor.reshape(norm, scale, filter.shape.slice(2));
    conv.inputs[1] = editor.add(conv, { op: 'Mul', inputs: [filter, factors] }, filter.shape);
    editor.become(norm, { op: 'BiasAdd', inputs: [conv.outputs[0], bias] });
    norm.outputs.length = 1;
  }
}

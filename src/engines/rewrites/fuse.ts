import type { WireNode } from '../../graph/wire.js';
import type { PlanEditor } from './plan-editor.js';

const FUSED: Readonly<Record<string, string>> = {
  Conv2D: '_FusedConv2D',
  DepthwiseConv2dNative: '_FusedDepthwiseConv2dNative',
  MatMul: '_FusedMatMul',
};

/** Lets oneDNN add a bias and rectify while the values are still in registers. */
export function fuseBiasAndActivation(editor: PlanEditor): void {
  for (const node of editor.nodes()) {
    const isActivation = node.op === 'Relu' || node.op === 'Relu6';
    if (node.outputs[0]?.dtype !== 'float32' || !(isActivation || node.op === 'BiasAdd')) continue;
    const norm = node.op === 'Relu' && node.inputs[0].node;
    if (norm && norm.op === 'FusedBatchNormV3') fuseIntoNorm(editor, node, norm);
    else if (isActivation) fuseActivation(editor, node);
    else fuseBias(editor, node);
  }
}

function fuseBias(editor: PlanEditor, add: WireNode): void {
  const product = editor.mergeable(add, 0, ...Object.keys(FUSED));
  if (!product || product.attrs.transpose_a || product.attrs.transpose_b) return;
  const types = product.op === 'Conv2D' && { TArgs: { types: ['float32'] as const } };
  const attrs = { ...product.attrs, ...types, num_args: 1, fused_ops: { strings: ['BiasAdd'] } };
  editor.become(add, { op: FUSED[product.op], inputs: [...product.inputs, add.inputs[1]], attrs });
}

function fuseActivation(editor: PlanEditor, activation: WireNode): void {
  const fused = editor.mergeable(activation, 0, ...Object.values(FUSED));
  if (!fused || (fused.attrs.fused_ops as { strings: string[] }).strings.length > 1) return;
  const attrs = { ...fused.attrs, fused_ops: { strings: ['BiasAdd', activation.op] } };
  editor.become(activation, { op: fused.op, inputs: fused.inputs, attrs });
}

/** The statistics have readers of their own, so it is the ReLU that gives way. */
function fuseIntoNorm(editor: PlanEditor, relu: WireNode, norm: WireNode): void {
  if (!norm.attrs.is_training || relu.inputs[0].index !== 0 || !editor.isOnlyReadBy(relu.inputs[0], relu)) return;
  // TensorFlow's shape rule for the fused op refuses other depths.
  if ((norm.inputs[0].shape[3] ?? 1) % 4 !== 0) return;
  const attrs = { ...norm.attrs, activation_mode: 'Relu', num_side_inputs: 0 };
  editor.become(norm, { op: '_FusedBatchNormEx', inputs: norm.inputs, attrs });
  editor.become(relu, { op: 'Identity', inputs: relu.inputs });
}

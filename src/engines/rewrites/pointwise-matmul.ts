import type { WireNode, WireOutput } from '../../graph/wire.js';
import type { NodeSpec, PlanEditor } from './plan-editor.js';

type Rows = (images: WireOutput) => WireOutput;

const AS_PRODUCT: Readonly<Record<string, (node: WireNode, rows: Rows) => NodeSpec>> = {
  Conv2D: ({ inputs }, rows) => ({ op: 'MatMul', inputs: inputs.map(rows) }),
  _FusedConv2D: ({ inputs: [x, filter, bias], attrs: { num_args, fused_ops } }, rows) => ({
    op: '_FusedMatMul',
    inputs: [rows(x), rows(filter), bias],
    attrs: { num_args, fused_ops },
  }),
  Conv2DBackpropInput: ({ inputs: [, filter, gradient] }, rows) => ({
    op: 'MatMul',
    inputs: [rows(gradient), rows(filter)],
    attrs: { transpose_b: true },
  }),
  Conv2DBackpropFilter: ({ inputs: [x, , gradient] }, rows) => ({
    op: 'MatMul',
    inputs: [rows(x), rows(gradient)],
    attrs: { transpose_a: true },
  }),
};

/**
 * A 1×1 convolution and its gradients are matrix products of the pixels. Those are faster, and on some AMD machines
 * oneDNN's own 1×1 kernels die of a division by zero.
 */
export function pointwiseToMatMul(editor: PlanEditor): void {
  for (const node of editor.nodes()) {
    if (!Object.hasOwn(AS_PRODUCT, node.op) || !isPointwise(node)) continue;
    const { shape } = node.outputs[0];
    const spec = AS_PRODUCT[node.op](node, (images) => editor.reshape(node, images, [null, images.shape[3]]));
    editor.become(node, editor.reshaping(node, editor.add(node, spec, [null, shape[3]]), shape));
  }
}

function isPointwise({ op, inputs, outputs, attrs }: WireNode): boolean {
  const [height, width] = (op === 'Conv2DBackpropFilter' ? outputs[0] : inputs[1]).shape;
  const isKnown = !outputs[0].shape.slice(1).includes(null) && !inputs.some(({ shape }) => shape[3] === null);
  return height === 1 && width === 1 && isKnown && (attrs.strides as number[]).every((stride) => stride === 1);
}

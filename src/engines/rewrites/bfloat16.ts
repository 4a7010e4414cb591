import type { WireNode, WireOutput, WireType } from '../../graph/wire.js';
import type { PlanEditor } from './plan-editor.js';

type Inputs = readonly number[] | 'all';

/** The ops that bfloat16 speeds up. Their sums are still float32. */
const PRODUCTS = ['Conv2D', 'Conv2DBackpropInput', 'Conv2DBackpropFilter', 'MatMul', '_FusedConv2D', '_FusedMatMul'];
const NORMS = ['FusedBatchNormV3', '_FusedBatchNormEx', 'FusedBatchNormGradV3'];

/** Ops that stay in bfloat16 when these inputs are, which saves casts and halves what they read. */
const FOLLOWERS: Readonly<Record<string, Inputs>> = {
  AddN: 'all',
  AddV2: 'all',
  ConcatV2: 'all',
  FusedBatchNormGradV3: [1],
  FusedBatchNormV3: [0],
  _FusedBatchNormEx: [0],
  Identity: [0],
  MaxPool: [0],
  MaxPoolGrad: [0],
  Pad: [0],
  Relu: [0],
  ReluGrad: [1],
  Reshape: [0],
  Slice: [0],
  SplitV: [0],
};

/** oneDNN's batch norm for bfloat16 falls back to code 30 times slower unless the channels fill its vectors. */
const VECTOR_CHANNELS = 16;

/** Runs convolutions and matrix products in bfloat16. Variables, statistics, losses and updates stay float32. */
export function toBfloat16(editor: PlanEditor): void {
  const lowered = new Map<WireOutput, WireOutput>();
  const casts = new Map<WireOutput, WireOutput>();
  const as = (dtype: WireType, original: WireOutput): WireOutput => {
    const source = lowered.get(original) ?? original;
    if (source.dtype === dtype || original.dtype !== 'float32') return source;
    const attrs = { SrcT: { type: source.dtype }, DstT: { type: dtype } };
    const cast =
      casts.get(source) ?? editor.add(source.node, { op: 'Cast', inputs: [source], attrs }, source.shape, dtype);
    casts.set(source, cast);
    return cast;
  };

  for (const node of editor.nodes()) {
    const isLow = node.outputs[0]?.dtype === 'float32' && (pays(node) || follows(node, (input) => lowered.has(input)));
    // Only a batch norm's images are of its type T.
    const typed = !isLow ? 0 : NORMS.includes(node.op) ? (node.op.includes('Grad') ? 2 : 1) : Infinity;
    node.inputs = node.inputs.map((input, i) => as(i < typed ? 'bfloat16' : 'float32', input));
    if (!isLow) continue;
    node.attrs = { ...node.attrs, T: { type: 'bfloat16' } };
    if (node.op === '_FusedConv2D') {
      // TensorFlow's own name for the op admits no bfloat16, though oneDNN's kernel does.
      node.op = '_MklNativeFusedConv2D';
      Object.assign(node.attrs, { TArgs: { types: ['bfloat16'] }, is_filter_const: false, _kernel: 'MklNameChangeOp' });
    }
    for (const output of node.outputs.slice(0, NORMS.includes(node.op) ? 1 : undefined)) {
      node.outputs[output.index] = { ...output, dtype: 'bfloat16' };
      lowered.set(output, node.outputs[output.index]);
    }
  }
  editor.plan = { ...editor.plan, fetches: editor.plan.fetches.map((fetch) => as('float32', fetch)) };
}

/** A product with few outputs, such as the logits, gains less than its casts cost. */
function pays({ op, inputs, outputs }: WireNode): boolean {
  if (!PRODUCTS.includes(op)) return false;
  const channels = (op === 'Conv2DBackpropInput' ? inputs[2] : outputs[0]).shape.at(-1);
  return (channels ?? 0) >= VECTOR_CHANNELS;
}

function follows({ op, inputs }: WireNode, isLow: (input: WireOutput) => boolean): boolean {
  const leaders = FOLLOWERS[op];
  if (!leaders || (NORMS.includes(op) && (inputs[0].shape[3] ?? 1) % VECTOR_CHANNELS !== 0)) return false;
  return (leaders === 'all' ? inputs.filter(({ dtype }) => dtype === 'float32') : leaders.map((i) => inputs[i])).every(
    isLow,
  );
}

import type { WireOutput } from '../../graph/wire.js';
import type { PlanEditor } from './plan-editor.js';

/** How many times larger the matrix must be than the batch. */
const MIN_RATIO = 8;

/** A fully connected layer's input gradient transposes all its weights. A·Bᵀ = (B·Aᵀ)ᵀ moves only the batch. */
export function transposeTheSmaller(editor: PlanEditor): void {
  for (const node of editor.nodes()) {
    if (node.op !== 'MatMul' || !node.attrs.transpose_b || node.attrs.transpose_a) continue;
    const [a, b] = node.inputs;
    const [[rows, depth], [columns]] = [a.shape, b.shape];
    if (!rows || !depth || !columns || MIN_RATIO * rows > Math.min(depth, columns)) continue;
    const transposing = (x: WireOutput) => ({ op: 'Transpose', inputs: [x, editor.constant(node, [1, 0])] });
    const inputs = [b, editor.add(node, transposing(a), [depth, rows])];
    editor.become(node, transposing(editor.add(node, { op: 'MatMul', inputs }, [columns, rows])));
  }
}

import type { WireNode } from '../../graph/wire.js';
import type { PlanEditor } from './plan-editor.js';

/** Makes a plan's values independent of the order in which its ops happen to run. False where that cannot be done. */
export function readyForConcurrency(editor: PlanEditor): boolean {
  const nodes = editor.nodes();
  for (const sum of nodes) {
    if (sum.op !== 'AddN' || sum.inputs.length < 3) continue;
    // AddN starts from the first input that nothing else still holds. A new one in front is always that.
    const [a, b, ...rest] = sum.inputs;
    sum.inputs = [editor.add(sum, { op: 'AddV2', inputs: [a, b] }, sum.outputs[0].shape), ...rest];
    sum.attrs = { ...sum.attrs, N: sum.inputs.length };
  }
  const writersOf = (handle: WireNode) => editor.readers(handle.outputs[0]).filter(({ op }) => op !== 'ReadVariableOp');
  return nodes.every((node) => node.op !== 'VarHandleOp' || writersOf(node).length <= 1);
}

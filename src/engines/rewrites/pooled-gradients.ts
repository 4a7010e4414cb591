import type { PlanEditor } from './plan-editor.js';

/**
 * A max pool hands each gradient to one input, which equals the pool's output. So a ReLU before it can gate, and a
 * bias can sum, the gradient while it is still small.
 */
export function gateBeforeUnpooling(editor: PlanEditor): void {
  for (const gate of editor.nodes()) {
    const unpool = gate.op === 'ReluGrad' ? editor.mergeable(gate, 0, 'MaxPoolGrad') : undefined;
    if (!unpool || unpool.inputs[0] !== gate.inputs[1]) continue;
    const [input, pooled, gradient] = unpool.inputs;
    const gated = editor.add(gate, { op: 'ReluGrad', inputs: [gradient, pooled] }, pooled.shape);
    for (const reader of editor.readers(gate.outputs[0])) if (reader.op === 'BiasAddGrad') reader.inputs = [gated];
    editor.become(gate, { op: 'MaxPoolGrad', inputs: [input, pooled, gated], attrs: unpool.attrs });
  }
}

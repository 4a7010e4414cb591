import { randomUUID } from 'node:crypto';
import { sortedNodes, WireNode, type WireOutput, type WirePlan } from '../../graph/wire.js';
import type { PlanEditor } from './plan-editor.js';

const FREE_OPS = ['Const', 'Identity', 'ReadVariableOp', 'Reshape', 'VarHandleOp'];

/** The variables that some nodes read, or write, by their names in the session. */
export function variablesUsed(roots: readonly WireNode[], use: 'read' | 'written'): Set<string> {
  const users = sortedNodes(roots).filter(({ op }) => (op === 'ReadVariableOp') === (use === 'read'));
  const handles = users.flatMap(({ inputs }) => inputs.filter(({ dtype }) => dtype === 'resource'));
  return new Set(handles.map(({ node }) => node.attrs.shared_name as string));
}

/**
 * Takes out of a plan what it computes only from variables that it leaves alone, such as folded filters and the
 * penalty of frozen layers. The plan that is returned stores those values, and must run when the variables change.
 */
export function hoistInvariants(editor: PlanEditor): WirePlan | undefined {
  // Without feeds a plan is seldom run twice.
  if (editor.plan.feeds.length === 0) return undefined;
  const nodes = editor.nodes();
  const written = variablesUsed(nodes, 'written');
  const invariant = new Set<WireNode>();
  const fromVariables = new Set<WireNode>();
  const costly = new Set<WireNode>();
  for (const node of nodes) {
    const sources = node.inputs.map((input) => input.node);
    const isFixed = node.op !== 'Placeholder' && !written.has(node.attrs.shared_name as string);
    if (!isFixed || node.controls.length > 0 || !sources.every((source) => invariant.has(source))) continue;
    invariant.add(node);
    if (node.op === 'VarHandleOp' || sources.some((source) => fromVariables.has(source))) fromVariables.add(node);
    if (sources.some((source) => costly.has(source)) || (fromVariables.has(node) && !FREE_OPS.includes(node.op))) {
      costly.add(node);
    }
  }

  const stores: WireNode[] = [];
  const reads = new Map<WireOutput, WireOutput>();
  const hoisted = (value: WireOutput): WireOutput => {
    if (!costly.has(value.node) || !value.dtype.includes('float')) return value;
    if (!reads.has(value)) reads.set(value, stored(value, stores));
    return reads.get(value) as WireOutput;
  };
  for (const node of nodes) if (!invariant.has(node)) node.inputs = node.inputs.map(hoisted);
  editor.plan = { ...editor.plan, fetches: editor.plan.fetches.map(hoisted) };
  return stores.length > 0 ? { feeds: [], fetches: [], targets: stores } : undefined;
}

/** Adds to `stores` a node that keeps the value in a new variable, and gives a read of that. */
function stored(value: WireOutput, stores: WireNode[]): WireOutput {
  const name = `${value.node.name}.kept${value.index}`;
  const dtype = { type: value.dtype };
  const attrs = { dtype, shape: { shape: value.shape }, shared_name: randomUUID() };
  const [handle] = new WireNode(name, 'VarHandleOp', [], attrs, [{ dtype: 'resource', shape: [] }]).outputs;
  stores.push(new WireNode(`${name}.store`, 'AssignVariableOp', [handle, value], { dtype }, []));
  return new WireNode(`${name}.read`, 'ReadVariableOp', [handle], { dtype }, [value]).outputs[0];
}

import type { Shape } from '../../graph/shapes.js';
import { tensorValue, type ValueLike } from '../../graph/values.js';
import {
  constantNode,
  sortedNodes,
  type WireAttr,
  WireNode,
  type WireOutput,
  type WirePlan,
  type WireType,
} from '../../graph/wire.js';

/** What a node computes. */
export interface NodeSpec {
  readonly op: string;
  readonly inputs: readonly WireOutput[];
  /** `T` is the first input's type unless it is given. */
  readonly attrs?: Readonly<Record<string, WireAttr>>;
}

/** Changes a plan in place. A node keeps its identity when it is rewritten, so what reads it needs no change. */
export class PlanEditor {
  #readers = new Map<WireNode, WireNode[]>();
  #observed = new Set<WireNode | WireOutput>();
  #added = 0;

  constructor(public plan: WirePlan) {}

  /** The nodes in use, each after its inputs. `readers` and `isOnlyReadBy` describe the plan as it is now. */
  nodes(): WireNode[] {
    const { fetches, targets } = this.plan;
    const nodes = sortedNodes([...fetches.map(({ node }) => node), ...targets]);
    this.#readers = new Map(nodes.map((node) => [node, []]));
    this.#observed = new Set([...fetches, ...targets, ...nodes.flatMap(({ controls }) => controls)]);
    for (const node of nodes) {
      for (const source of new Set(node.inputs.map((input) => input.node))) this.#readers.get(source)?.push(node);
    }
    return nodes;
  }

  readers(output: WireOutput): WireNode[] {
    return (this.#readers.get(output.node) ?? []).filter(({ inputs }) => inputs.includes(output));
  }

  /** Whether nothing but these nodes can tell that `output` has changed or is gone. */
  isOnlyReadBy(output: WireOutput, ...readers: WireNode[]): boolean {
    const isHidden = !this.#observed.has(output) && !this.#observed.has(output.node);
    return isHidden && this.readers(output).every((reader) => readers.includes(reader));
  }

  /** The node behind `reader`'s input, if its op is one of these and it can be merged into `reader`. */
  mergeable(reader: WireNode, input: number, ...ops: string[]): WireNode | undefined {
    const { node, index } = reader.inputs[input];
    const fits = index === 0 && ops.includes(node.op) && node.device === reader.device && node.controls.length === 0;
    return fits && node.outputs.every((output) => this.isOnlyReadBy(output, reader)) ? node : undefined;
  }

  /** A new node, in the scope and on the device of `beside`. */
  add(beside: WireNode, spec: NodeSpec, shape: Shape, dtype: WireType = spec.inputs[0].dtype): WireOutput {
    const node = new WireNode(this.#nameFor(beside), '', [], {}, [{ dtype, shape }]);
    node.device = beside.device;
    node.controls = [...beside.controls];
    this.become(node, spec);
    return node.outputs[0];
  }

  become(node: WireNode, { op, inputs, attrs }: NodeSpec): void {
    const typed =
      ['Cast', 'Const', 'GatherV2'].includes(op) || op.endsWith('VariableOp') ? {} : { T: { type: inputs[0].dtype } };
    Object.assign(node, { op, inputs: [...inputs], attrs: { ...typed, ...attrs } });
  }

  constant(beside: WireNode, values: ValueLike, dtype: 'int32' | 'float32' = 'int32'): WireOutput {
    const node = constantNode(this.#nameFor(beside), tensorValue(values, { dtype }));
    node.device = beside.device;
    return node.outputs[0];
  }

  /** At most one length of `shape` may be unknown. */
  reshaping(beside: WireNode, x: WireOutput, shape: Shape): NodeSpec {
    const lengths = shape.map((length) => length ?? -1);
    return { op: 'Reshape', inputs: [x, this.constant(beside, lengths)] };
  }

  reshape(beside: WireNode, x: WireOutput, shape: Shape): WireOutput {
    return this.add(beside, this.reshaping(beside, x, shape), shape);
  }

  #nameFor({ name }: WireNode): string {
    return `${name.replace(/\.r\d+$/, '')}.r${this.#added++}`;
  }
}

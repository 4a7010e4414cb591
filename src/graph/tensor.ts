import type { OpDef } from './define-op.js';
import type { Graph } from './graph.js';
import { formatShape, type Shape } from './shapes.js';
import type { DType } from './values.js';

export interface TensorSpec {
  readonly dtype: DType;
  readonly shape: Shape;
}

/** One output of an operation. It holds no numbers: a session computes them. */
export class Tensor implements TensorSpec {
  readonly op: Operation;
  readonly index: number;
  readonly dtype: DType;
  readonly shape: Shape;

  /** @internal */
  constructor(op: Operation, index: number, dtype: DType, shape: Shape) {
    this.op = op;
    this.index = index;
    this.dtype = dtype;
    this.shape = shape;
  }

  get graph(): Graph {
    return this.op.graph;
  }

  get name(): string {
    return this.index === 0 ? this.op.name : `${this.op.name}:${this.index}`;
  }

  get rank(): number {
    return this.shape.length;
  }

  toString(): string {
    return `${this.name} (${this.dtype} ${formatShape(this.shape)})`;
  }
}

/**
 * State that lasts from run to run. As a tensor it is the value at the start of the run, whatever that run assigns;
 * `readVariable` gives a later one.
 */
export class Variable extends Tensor {
  declare readonly shape: readonly number[];
  readonly trainable: boolean;
  /** What a session gives the variable when nothing was assigned or restored. */
  readonly initialValue: Tensor;
  readonly #name: string;

  /** @internal */
  constructor(op: Operation, name: string, initialValue: Tensor, trainable: boolean) {
    super(op, 0, initialValue.dtype, initialValue.shape);
    this.#name = name;
    this.initialValue = initialValue;
    this.trainable = trainable;
  }

  /** The name in checkpoints. */
  override get name(): string {
    return this.#name;
  }
}

/** A node of a graph. Fetching one runs it for its effect. */
export class Operation {
  readonly graph: Graph;
  readonly name: string;
  readonly inputs: readonly Tensor[];
  readonly outputs: Tensor[] = [];
  /** @internal Counts up in creation order, which is also an order in which the graph can run. */
  readonly id: number;
  /** @internal */
  readonly def: OpDef;
  /** @internal TensorFlow's attributes, under its names. */
  readonly attrs: Readonly<Record<string, unknown>>;
  /** @internal The variables that the op reads afresh or writes. TensorFlow takes them before the inputs. */
  readonly variables: readonly Variable[];
  /** @internal */
  readonly controlInputs: readonly Operation[];
  /** @internal */
  readonly device: string;

  /** @internal */
  constructor(graph: Graph, def: OpDef, parts: Pick<Operation, 'name' | 'inputs' | 'attrs' | 'variables'>) {
    this.graph = graph;
    this.def = def;
    this.name = parts.name;
    this.inputs = parts.inputs;
    this.attrs = parts.attrs;
    this.variables = parts.variables;
    this.controlInputs = graph.context.controlInputs;
    this.device = graph.context.device;
    this.id = graph.operations.push(this) - 1;
  }

  /** TensorFlow's name for the op, such as `Conv2D`. */
  get type(): string {
    return this.def.type;
  }
}

export function operationOf(item: Tensor | Operation): Operation {
  return item instanceof Tensor ? item.op : item;
}

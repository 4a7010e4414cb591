import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf, SlimError } from '../../errors.js';
import type { Tf, Value } from '../../graph/ops/kernels/elements.js';
import { areCompatible, formatShape } from '../../graph/shapes.js';
import type { Operation, Tensor, Variable } from '../../graph/tensor.js';
import type { TensorValue } from '../../graph/values.js';
import type { Executable, ExecutionOptions, Executor, OpTiming, Signature } from '../engine.js';
import { type Schedule, scheduleOf } from './schedule.js';
import { fromTfjs, toTfjs } from './tensors.js';

/** How long ops may hold the thread before signals, timers and the reading of the next batch get a turn. */
const TURN_MS = 20;

/** Runs a graph op by op. Every tensor that it holds is a handle of its own, which it alone frees. */
export class Interpreter implements Executor {
  readonly #variables = new Map<Variable, Value>();
  readonly #constants = new Map<Operation, Value>();

  constructor(
    private readonly tf: Tf,
    private readonly onProfile: ExecutionOptions['onProfile'],
  ) {}

  compile(signature: Signature): Executable {
    const schedule = scheduleOf(signature);
    return (feeds) => this.#run(signature, schedule, feeds);
  }

  async assign(values: ReadonlyMap<Variable, TensorValue>): Promise<void> {
    for (const [variable, value] of values) this.#store(variable, toTfjs(this.tf, value));
  }

  async close(): Promise<void> {
    for (const held of [this.#variables, this.#constants]) {
      for (const value of held.values()) value.dispose();
      held.clear();
    }
  }

  async #run({ feeds, fetches }: Signature, { reads, steps }: Schedule, given: readonly TensorValue[]) {
    const { tf } = this;
    const live = new Map<Tensor, Value>();
    const timings: OpTiming[] = [];
    try {
      for (const [i, tensor] of feeds.entries()) live.set(tensor, toTfjs(tf, given[i]));
      for (const variable of reads) live.set(variable, this.#share(this.#variables.get(variable) as Value));
      let turnEnd = 0;
      for (const { op, lastUses } of steps) {
        if (performance.now() > turnEnd) {
          await nextTurn();
          turnEnd = performance.now() + TURN_MS;
        }
        const start = performance.now();
        this.#execute(op, live);
        for (const tensor of lastUses) {
          live.get(tensor)?.dispose();
          live.delete(tensor);
        }
        if (this.onProfile) timings.push({ name: op.name, type: op.type, micros: 1000 * (performance.now() - start) });
      }
      this.onProfile?.(timings);
      return fetches.map((tensor) => fromTfjs(tf, live.get(tensor) as Value, tensor.dtype));
    } finally {
      for (const value of live.values()) value.dispose();
    }
  }

  #execute(op: Operation, live: Map<Tensor, Value>): void {
    const results = op.type === 'Const' ? [this.#share(this.#constant(op))] : this.#compute(op, live);
    for (const [i, result] of results.entries()) {
      if (op.def.writes) this.#store(op.variables[i], result);
      else if (live.has(op.outputs[i])) result.dispose();
      else live.set(op.outputs[i], result);
    }
  }

  #compute(op: Operation, live: ReadonlyMap<Tensor, Value>): Value[] {
    const { tf } = this;
    const inputs = [...op.variables.map((one) => this.#variables.get(one)), ...op.inputs.map((one) => live.get(one))];
    const expected = op.def.writes ? op.variables : op.outputs;
    try {
      return tf.tidy(() =>
        [op.def.tfjs(inputs as Value[], { tf, attrs: op.attrs, op })].flat().map((result, i) => {
          if (areCompatible(result.shape, expected[i].shape)) return this.#share(result);
          throw new Error(`it gave ${formatShape(result.shape)} for ${expected[i]}`);
        }),
      );
    } catch (cause) {
      if (cause instanceof SlimError) throw cause;
      throw new SlimError('tensorflow', `TensorFlow.js failed at ${op.name}: ${messageOf(cause)}`, { cause });
    }
  }

  /** Another handle to the same memory. A kernel may return one of its inputs, or one tensor twice. */
  #share(value: Value): Value {
    this.tf.backend().incRef(value.dataId);
    return this.tf.engine().makeTensorFromTensorInfo(value);
  }

  #constant(op: Operation): Value {
    const value = this.#constants.get(op) ?? toTfjs(this.tf, op.attrs.value as TensorValue);
    this.#constants.set(op, value);
    return value;
  }

  #store(variable: Variable, value: Value): void {
    this.#variables.get(variable)?.dispose();
    this.#variables.set(variable, value);
  }
}

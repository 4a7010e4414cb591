import { graphError } from '../graph/graph.js';
import { variableScope } from '../graph/scopes.js';
import type { Tensor } from '../graph/tensor.js';
import type { AnyFunction, OptionsOf } from './arg-scope.js';
import { scopeNameOf } from './define-layer.js';
import { isPlainObject } from './option-names.js';

type Stackable = (x: Tensor, ...args: never[]) => Tensor;

/** A layer's arguments after its input. */
type ArgumentsOf<F> = F extends (x: Tensor, ...args: infer A) => Tensor ? A : never;
type RequiredOf<F> = Required<ArgumentsOf<F>> extends [...infer A, unknown] ? A : never;

/** The required arguments of one layer of a stack. A single one needs no brackets, unless it is itself a list. */
export type StackArguments<F> =
  Readonly<RequiredOf<F>> | (RequiredOf<F> extends [infer Only] ? Exclude<Only, readonly unknown[]> : never);

/** Applies a layer several times with the same arguments. The scope `conv1` gives `conv1/conv1_1`, `conv1/conv1_2`. */
export function repeat<F extends Stackable>(x: Tensor, times: number, layer: F, ...args: ArgumentsOf<F>): Tensor {
  if (!Number.isInteger(times) || times < 0) throw graphError(`repeat needs a whole number of times, not ${times}.`);
  const required: unknown[] = [...args];
  const last = required.at(-1);
  const options = last === undefined || isPlainObject(last) ? required.pop() : undefined;
  return chain('Repeat', x, layer, Array(times).fill(required), options ?? {});
}

/** Applies a layer once for each entry of `argsList`: `stack(x, conv2d, [[32, 3], [64, 1]])`. */
export function stack<F extends Stackable>(
  x: Tensor,
  layer: F,
  argsList: readonly StackArguments<F>[],
  options?: OptionsOf<F>,
): Tensor {
  if (!Array.isArray(argsList)) throw graphError(`stack needs a list with an entry for each layer, not ${argsList}.`);
  const calls = argsList.map((args) => (Array.isArray(args) ? args : [args]));
  return chain('Stack', x, layer, calls, options ?? {});
}

function chain(kind: string, x: Tensor, layer: AnyFunction, calls: unknown[][], options: { scope?: string }): Tensor {
  if (typeof layer !== 'function') throw graphError(`${kind.toLowerCase()} needs a layer, but was given ${layer}.`);
  const stem = options.scope ?? (scopeNameOf(layer) || kind.toLowerCase());
  const apply = (net: Tensor, args: unknown[], i: number): Tensor =>
    Reflect.apply(layer, undefined, [net, ...args, { ...options, scope: `${stem}_${i + 1}` }]);
  return variableScope(options.scope ?? undefined, () => calls.reduce(apply, x), { defaultName: kind });
}

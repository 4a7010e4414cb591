import { gradients } from '../gradients.js';
import type { Tensor } from '../tensor.js';
import { identity } from './sources.js';

/**
 * Differentiates a fused gradient op by way of its forward op, spelt out in ordinary ops. The fused op takes `dy` and
 * gives the gradients of `inputs`; `upstreams` are the gradients of those. The result is for `[dy, ...inputs]`.
 */
export function gradientOfGradient(
  forward: (inputs: Tensor[]) => Tensor,
  dy: Tensor,
  inputs: readonly Tensor[],
  upstreams: readonly (Tensor | null)[],
): (Tensor | null)[] {
  // Copies, because `dy` itself may depend on the inputs, and that path is not this op's.
  const [weights, ...copies] = [dy, ...inputs].map((tensor) => identity(tensor));
  const firsts = gradients(forward(copies), copies, { upstream: [weights] });
  const used = firsts.flatMap((first, i) => (first && upstreams[i] ? [[first, upstreams[i]]] : []));
  const upstream = used.map(([, gradient]) => gradient);
  return gradients(
    used.map(([first]) => first),
    [weights, ...copies],
    { upstream },
  );
}

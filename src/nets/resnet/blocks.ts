import { pad } from '../../graph/ops/index.js';
import { variableScope } from '../../graph/scopes.js';
import type { Tensor } from '../../graph/tensor.js';
import type { OptionsOf } from '../../layers/arg-scope.js';
import { addArgScope, conv2d, maxPool2d } from '../../layers/index.js';
import { type Collections, collectNamedOutputs } from '../../layers/outputs.js';
import { StrideBudget } from '../atrous.js';

/** What `stackBlocksDense` may change in a unit's options. */
export interface Striding {
  readonly stride?: number;
  /** The dilation of the unit's convolutions. */
  readonly rate?: number;
}

/** A run of residual units. */
export interface Block<A extends Striding = Striding> {
  readonly scope: string;
  unitFn(x: Tensor, options: A): Tensor;
  /** The options of each unit. */
  readonly args: readonly A[];
}

/** Describes a block: `Block('block1', bottleneck, [{ depth: 256, depthBottleneck: 64, stride: 2 }])`. */
export function Block<A extends Striding | undefined>(
  scope: string,
  unitFn: (x: Tensor, options: A) => Tensor,
  // A unit whose options may be left out makes A include undefined.
  args: readonly NoInfer<NonNullable<A>>[],
): Block<NonNullable<A>> {
  return { scope, unitFn, args };
}

/** Keeps every `factor`th row and column. */
export function subsample(x: Tensor, factor: number, options: { readonly scope?: string } = {}): Tensor {
  return factor === 1 ? x : maxPool2d(x, 1, { ...options, stride: factor });
}

/** Zeros around an NHWC map, for a VALID window of `span` to cover it as a SAME one of stride 1 would. */
export function padFor(x: Tensor, span: number): Tensor {
  const edges: [number, number] = [Math.floor((span - 1) / 2), Math.floor(span / 2)];
  return span === 1 ? x : pad(x, [[0, 0], edges, edges, [0, 0]]);
}

/** The options of `conv2dSame`. */
export type Conv2dSameOptions = Omit<OptionsOf<typeof conv2d>, keyof Striding | 'padding' | 'dataFormat'> & Striding;

/** A SAME convolution followed by `subsample`, at the cost of a strided one. A strided SAME shifts on even sizes. */
export function conv2dSame(x: Tensor, numOutputs: number, kernelSize: number, options: Conv2dSameOptions = {}): Tensor {
  const { stride = 1, rate = 1 } = options;
  const input = stride === 1 ? x : padFor(x, (kernelSize - 1) * rate + 1);
  return conv2d(input, numOutputs, kernelSize, { ...options, stride, rate, padding: stride === 1 ? 'SAME' : 'VALID' });
}

/** The options of `stackBlocksDense`. */
export interface StackBlocksOptions {
  /** The ratio of input to output size to stop at: later strides become dilation. */
  readonly outputStride?: number | null;
  /** Subsamples after each block instead of in its last unit, so that its end point has the full size. */
  readonly storeNonStridedActivations?: boolean;
  readonly outputsCollections?: Collections;
}

export function stackBlocks(
  x: Tensor,
  blocks: readonly Block[],
  budget: StrideBudget,
  options: StackBlocksOptions,
): Tensor {
  let net = x;
  for (const block of blocks) {
    const deferred = options.storeNonStridedActivations ? block.args.length - 1 : -1;
    variableScope(block.scope, (scope) => {
      for (const [i, unit] of block.args.entries()) {
        const striding = budget.take(i === deferred ? 1 : (unit.stride ?? 1));
        net = variableScope(`unit_${i + 1}`, () => block.unitFn(net, { ...unit, ...striding }));
      }
      collectNamedOutputs(options.outputsCollections, scope, net);
      net = subsample(net, budget.take(block.args[deferred]?.stride ?? 1).stride);
    });
  }
  budget.check();
  return net;
}

/** Builds blocks one on another, in scopes such as `block1/unit_1`. */
export const stackBlocksDense = addArgScope(
  (x: Tensor, blocks: readonly Block[], options: StackBlocksOptions = {}): Tensor =>
    stackBlocks(x, blocks, new StrideBudget(options.outputStride ?? null), options),
  {
    name: 'stackBlocksDense',
    position: 2,
    options: ['outputStride', 'storeNonStridedActivations', 'outputsCollections'],
  },
);

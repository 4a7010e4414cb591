import * as ops from '../../graph/ops/index.js';
import { times } from '../../graph/ops/lengths.js';
import type { Tensor } from '../../graph/tensor.js';
import { checkCount, type Sizes } from '../arguments.js';
import { conv2d } from '../convolution.js';
import { fullyConnected } from '../fully-connected.js';
import { zerosInitializer } from '../initializers.js';
import { layerVariable } from '../layer-variables.js';
import { channelsOf } from '../layout.js';
import { type BlockOptions, defineBlock } from './define-block.js';

/** What the attention blocks take. */
export interface AttentionOptions extends BlockOptions {
  /** The inner layers have this many times fewer channels than the input, and at least one. */
  readonly ratio?: number;
}

function reduced(x: Tensor, ratio: number): number {
  checkCount('ratio', ratio);
  return Math.max(Math.floor(channelsOf(x) / ratio), 1);
}

/** The options of `selfAttention`. */
export interface SelfAttentionOptions extends AttentionOptions {
  /** Max-pools the keys and values by 2 and halves the values' depth, which takes a quarter of the memory. */
  readonly pool?: boolean;
}

/** Lets every position draw on every other (Zhang et al., 2019). It starts as the identity, with `gamma` at 0. */
export const selfAttention = defineBlock<[], SelfAttentionOptions>(
  { name: 'selfAttention', defaultScope: 'SelfAttention', defaults: { ratio: 8, pool: false } },
  (settings, x) => {
    const inner = reduced(x, settings.ratio);
    const valueDepth = reduced(x, settings.pool ? 2 : 1);
    const rows = (scope: string, depth: number, isPooled: boolean): Tensor => {
      const projected = conv2d(x, depth, 1, { scope });
      const y = isPooled ? ops.maxPool(projected, [2, 2], { strides: [2, 2], padding: 'SAME' }) : projected;
      const [batch, height, width] = ops.lengthsOf(y);
      return ops.reshape(y, [batch, times(height, width), depth]);
    };
    const queries = rows('query', inner, false);
    const keys = rows('key', inner, settings.pool);
    const values = rows('value', valueDepth, settings.pool);
    const attended = ops.matMul(ops.softmax(ops.matMul(queries, keys, { transposeB: true })), values);
    const image = ops.reshape(attended, [...ops.lengthsOf(x).slice(0, 3), valueDepth]);
    const output = conv2d(image, channelsOf(x), 1, { scope: 'output' });
    const gamma = layerVariable('gamma', { shape: [], initializer: zerosInitializer() }, settings);
    return ops.add(x, ops.mul(output, gamma));
  },
);

/** The logit of each channel's gate, from statistics of the channels. */
function excite(statistics: Tensor, ratio: number): Tensor {
  const hidden = fullyConnected(statistics, reduced(statistics, ratio), { activationFn: ops.relu, scope: 'reduce' });
  return fullyConnected(hidden, channelsOf(statistics), { scope: 'expand' });
}

/** Scales each channel by a gate computed from all the channels' means (Hu et al., 2018). */
export const squeezeExcitation = defineBlock<[], AttentionOptions>(
  { name: 'squeezeExcitation', defaultScope: 'SqueezeExcitation', defaults: { ratio: 16 } },
  ({ ratio }, x) => ops.mul(x, ops.sigmoid(excite(ops.reduceMean(x, { axis: [1, 2], keepDims: true }), ratio))),
);

/** The options of `cbam`. */
export interface CbamOptions extends AttentionOptions {
  /** Of the convolution that gates the positions. */
  readonly kernelSize?: Sizes;
}

function meanAndMax(x: Tensor, axes: number[]): Tensor {
  return ops.concat(
    [ops.reduceMean(x, { axis: axes, keepDims: true }), ops.reduceMax(x, { axis: axes, keepDims: true })],
    axes[0],
  );
}

/** The convolutional block attention module (Woo et al., 2018): it gates the channels, then the positions. */
export const cbam = defineBlock<[], CbamOptions>(
  { name: 'cbam', defaultScope: 'CBAM', defaults: { ratio: 16, kernelSize: 7 } },
  ({ ratio, kernelSize }, x) => {
    const logits = ops.reduceSum(excite(meanAndMax(x, [1, 2]), ratio), { axis: 1, keepDims: true });
    const gated = ops.mul(x, ops.sigmoid(logits));
    const options = { biasesInitializer: null, activationFn: ops.sigmoid, scope: 'spatial' };
    return ops.mul(gated, conv2d(meanAndMax(gated, [3]), 1, kernelSize, options));
  },
);

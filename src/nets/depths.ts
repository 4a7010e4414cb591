import { graphError } from '../graph/graph.js';
import type { Tensor } from '../graph/tensor.js';

export interface DepthOptions {
  /** Scales the channels of every layer. */
  readonly depthMultiplier?: number;
  /** The fewest channels that scaling may leave. */
  readonly minDepth?: number;
}

/** From a layer's channels in the paper to those in a thinner or wider net. */
export type Scaling = (depth: number) => number;

function checkMultiplier(multiplier: number): void {
  if (!(multiplier > 0)) throw graphError(`depthMultiplier must be above 0, not ${multiplier}.`);
}

export function scaling({ depthMultiplier, minDepth }: Required<DepthOptions>): Scaling {
  checkMultiplier(depthMultiplier);
  return (depth) => Math.max(Math.floor(depth * depthMultiplier), minDepth);
}

/** The nearest multiple of `unit` that loses no more than a tenth. */
export function roundDepth(depth: number, unit = 8, least = unit): number {
  const nearest = Math.max(Math.round(depth / unit) * unit, least);
  return nearest < 0.9 * depth ? nearest + unit : nearest;
}

export function roundedScaling({ depthMultiplier, minDepth }: Required<DepthOptions>, unit: number): Scaling {
  checkMultiplier(depthMultiplier);
  return (depth) => roundDepth(depth * depthMultiplier, unit, minDepth);
}

export function depthOf(x: Tensor): number {
  const depth = x.shape[3];
  if (x.rank !== 4 || depth === null) throw graphError(`${x} must be NHWC, with a known number of channels.`);
  return depth;
}

import * as ops from '../graph/ops/index.js';
import { allAxes, check } from '../graph/shapes.js';
import type { Tensor } from '../graph/tensor.js';
import { checkChoice } from './arguments.js';

/** Where the channels are. Only that counts: a name of another rank means the same. */
export type DataFormat = 'NWC' | 'NCW' | 'NHWC' | 'NCHW' | 'NDHWC' | 'NCDHW';

export function isChannelsFirst(dataFormat: DataFormat): boolean {
  checkChoice('dataFormat', dataFormat, ['NHWC', 'NCHW', 'NWC', 'NCW', 'NDHWC', 'NCDHW']);
  return dataFormat.startsWith('NC');
}

export function toChannelsLast(x: Tensor, dataFormat: DataFormat): Tensor {
  return isChannelsFirst(dataFormat) && x.rank > 2 ? ops.transpose(x, [0, ...allAxes(x.rank).slice(2), 1]) : x;
}

export function fromChannelsLast(x: Tensor, dataFormat: DataFormat): Tensor {
  if (!isChannelsFirst(dataFormat) || x.rank <= 2) return x;
  return ops.transpose(x, [0, x.rank - 1, ...allAxes(x.rank).slice(1, -1)]);
}

/** Ops take channels last, the only layout that all of TensorFlow's CPU kernels have. */
export function withChannelsLast(x: Tensor, dataFormat: DataFormat, fn: (x: Tensor) => Tensor): Tensor {
  return fromChannelsLast(fn(toChannelsLast(x, dataFormat)), dataFormat);
}

export function checkRank(x: Tensor, least: number, most = least): void {
  const wanted = most === least ? least : most === Infinity ? `${least} or more` : `${least} to ${most}`;
  check(x.rank >= least && x.rank <= most, `the input must have rank ${wanted}`);
}

/** The length of an axis that sizes a variable, by default the last. */
export function channelsOf(x: Tensor, axis = -1): number {
  const channels = x.shape.at(axis);
  check(typeof channels === 'number', 'the number of channels must be known while the graph is built');
  return channels;
}

export function identityMatrix(size: number): Tensor {
  return ops.oneHot(ops.range(size), size);
}

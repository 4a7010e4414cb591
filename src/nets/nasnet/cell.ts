import { add, concat, pad, relu, slice } from '../../graph/ops/index.js';
import { variableScope } from '../../graph/scopes.js';
import type { Tensor } from '../../graph/tensor.js';
import { avgPool2d, batchNorm, conv2d, maxPool2d, separableConv2d } from '../../layers/index.js';
import { depthOf } from '../depths.js';
import { sidesOf } from '../heads.js';
import { subsample } from '../resnet/blocks.js';

type Operation = (x: Tensor, depth: number, stride: number) => Tensor;

/** An operation and the state that it reads: 0 is the cell's input, 1 the one before, and 2 on are the blocks. */
type Path = readonly [Operation, state: number];

/** A cell found by the search: five blocks that each add two paths, and the states joined in the output. */
export interface Genotype {
  readonly blocks: readonly (readonly [Path, Path])[];
  readonly outputs: readonly number[];
}

export interface CellSettings {
  readonly depth: number;
  readonly stride: number;
  readonly dropPath: (x: Tensor) => Tensor;
}

function project(x: Tensor, depth: number, scopes: [conv: string, norm: string], stride = 1): Tensor {
  return batchNorm(conv2d(x, depth, 1, { stride, scope: scopes[0] }), { scope: scopes[1] });
}

/** ReLU, separable convolution and batch norm, twice over. */
function separable(kernel: number): Operation {
  const once = (x: Tensor, depth: number, stride: number, n: number) => {
    const name = `${kernel}x${kernel}_${n}`;
    const filtered = separableConv2d(relu(x), depth, kernel, { stride, scope: `separable_${name}` });
    return batchNorm(filtered, { scope: `bn_sep_${name}` });
  };
  return (x, depth, stride) => once(once(x, depth, stride, 1), depth, 1, 2);
}

function pooling(pool: typeof maxPool2d): Operation {
  return (x, depth, stride) => {
    const pooled = pool(x, 3, { stride, padding: 'SAME' });
    return depthOf(x) === depth ? pooled : project(pooled, depth, ['1x1', 'bn_1']);
  };
}

const same: Operation = (x, depth, stride) =>
  stride === 1 && depthOf(x) === depth ? x : project(relu(x), depth, ['1x1', 'bn_1'], stride);

const [sep3, sep5, sep7] = [3, 5, 7].map(separable);
const [avg, max] = [avgPool2d, maxPool2d].map(pooling);

/** NASNet-A's normal cell: figure 4 of Zoph et al. */
// biome-ignore format: a line for each block
export const NORMAL: Genotype = {
  blocks: [
    [[sep5, 0], [sep3, 1]],
    [[sep5, 1], [sep3, 1]],
    [[avg, 0], [same, 1]],
    [[avg, 1], [avg, 1]],
    [[sep3, 0], [same, 0]],
  ],
  outputs: [1, 2, 3, 4, 5, 6],
};

// biome-ignore format: a line for each block
export const REDUCTION: Genotype = {
  blocks: [
    [[sep5, 0], [sep7, 1]],
    [[max, 0], [sep7, 1]],
    [[avg, 0], [sep5, 1]],
    [[same, 3], [avg, 2]],
    [[sep3, 2], [max, 0]],
  ],
  outputs: [3, 4, 5, 6],
};

/** PNASNet-5's only cell: figure 1 of Liu et al. */
// biome-ignore format: a line for each block
export const PROGRESSIVE: Genotype = {
  blocks: [
    [[sep5, 1], [max, 1]],
    [[sep7, 0], [max, 0]],
    [[sep5, 0], [sep3, 0]],
    [[sep3, 4], [max, 0]],
    [[sep3, 1], [same, 0]],
  ],
  outputs: [2, 3, 4, 5, 6],
};

/** Halves a map without losing its odd positions: half of the channels come from a grid shifted by one. */
function factorizedReduction(x: Tensor, depth: number): Tensor {
  const shifted = slice(
    pad(x, [
      [0, 0],
      [0, 1],
      [0, 1],
      [0, 0],
    ]),
    [0, 1, 1, 0],
    [-1, -1, -1, -1],
  );
  const halves = [
    conv2d(subsample(x, 2), Math.floor(depth / 2), 1, { scope: 'path1_conv' }),
    conv2d(subsample(shifted, 2), Math.ceil(depth / 2), 1, { scope: 'path2_conv' }),
  ];
  return batchNorm(concat(halves, 3), { scope: 'final_path_bn' });
}

/** Brings the earlier input to the size of the later, and to the cell's depth. */
function matched(earlier: Tensor, later: Tensor, depth: number): Tensor {
  if (`${sidesOf(earlier)}` !== `${sidesOf(later)}`) return factorizedReduction(relu(earlier), depth);
  return depthOf(earlier) === depth ? earlier : project(relu(earlier), depth, ['prev_1x1', 'prev_bn']);
}

/** The first cell of a net has no earlier input. */
export function cell(x: Tensor, earlier: Tensor | undefined, genotype: Genotype, settings: CellSettings): Tensor {
  const { depth, stride, dropPath } = settings;
  const before = earlier ? matched(earlier, x, depth) : x;
  const states = [project(relu(x), depth, ['1x1', 'beginning_bn']), before];
  const follow = (scope: string, [operation, state]: Path) =>
    variableScope(scope, () => {
      const result = operation(states[state], depth, state < 2 ? stride : 1);
      return operation === same ? result : dropPath(result);
    });
  for (const [i, [left, right]] of genotype.blocks.entries()) {
    states.push(variableScope(`comb_iter_${i}`, () => add(follow('left', left), follow('right', right))));
  }
  const outputs = genotype.outputs.map((i) =>
    depthOf(states[i]) === depth
      ? states[i]
      : variableScope(`cell_output/reduction_${i}`, () => project(states[i], depth, ['path_conv', 'path_bn'])),
  );
  return concat(outputs, 3);
}

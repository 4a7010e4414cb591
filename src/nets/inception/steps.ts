// The vocabulary in which the Inception nets are written down as tables.

import { concat } from '../../graph/ops/index.js';
import { variableScope } from '../../graph/scopes.js';
import type { Tensor } from '../../graph/tensor.js';
import type { OptionsOf } from '../../layers/arg-scope.js';
import { avgPool2d, conv2d, maxPool2d } from '../../layers/index.js';
import type { Scaling } from '../depths.js';
import type { Mark } from '../net-function.js';

/** A layer or a module, not yet built. */
export interface Step {
  readonly name: string;
  build(x: Tensor, scale: Scaling): Tensor;
}

export type Branch = readonly Step[];
type Kernel = number | [number, number];
type PoolOptions = OptionsOf<typeof maxPool2d>;

export const VALID = { padding: 'VALID' } as const;
/** The grid reduction of Inception v3 and later. */
export const REDUCE = { stride: 2, padding: 'VALID' } as const;

function nameOf(kind: string, tag: string, kernel: Kernel): string {
  return `${kind}_${tag}_${(typeof kernel === 'number' ? [kernel, kernel] : kernel).join('x')}`;
}

/** `conv('0a', 64, 1)` is named `Conv2d_0a_1x1`. A `scope` gives the names that break that rule in published weights. */
export function conv(tag: string, depth: number, kernel: Kernel, options: OptionsOf<typeof conv2d> = {}): Step {
  const name = options.scope ?? nameOf('Conv2d', tag, kernel);
  return { name, build: (x, scale) => conv2d(x, scale(depth), kernel, { ...options, scope: name }) };
}

function pooling(kind: string, pool: typeof maxPool2d) {
  return (tag: string, kernel: number, options: PoolOptions = {}): Step => {
    const name = nameOf(kind, tag, kernel);
    return { name, build: (x) => pool(x, kernel, { stride: 1, padding: 'SAME', ...options, scope: name }) };
  };
}

export const maxPool = pooling('MaxPool', maxPool2d);
export const avgPool = pooling('AvgPool', avgPool2d);

/** Layers side by side on one input, with their channels joined. */
export function fork(...steps: Step[]): Step {
  const build: Step['build'] = (x, scale) =>
    concat(
      steps.map((step) => step.build(x, scale)),
      3,
    );
  return { name: 'fork', build };
}

export function joinBranches(x: Tensor, branches: readonly Branch[], scale?: Scaling): Tensor {
  return concat(
    branches.map((branch, i) => variableScope(`Branch_${i}`, () => buildSteps(x, branch, { scale }))),
    3,
  );
}

/** An Inception module. */
export function mixed(tag: string, branches: readonly Branch[]): Step {
  const name = `Mixed_${tag}`;
  return { name, build: (x, scale) => variableScope(name, () => joinBranches(x, branches, scale)) };
}

/** Builds the steps one on another. With `mark`, each is an end point. */
export function buildSteps(x: Tensor, steps: Branch, options: { mark?: Mark; scale?: Scaling }): Tensor {
  const { mark = (_, tensor) => tensor, scale = (depth) => depth } = options;
  return steps.reduce((net, step) => mark(step.name, step.build(net, scale)), x);
}

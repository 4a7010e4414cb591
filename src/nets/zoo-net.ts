import { InputError } from '../errors.js';
import type { Tensor } from '../graph/tensor.js';
import { type ArgScope, argScope } from '../layers/index.js';
import type { ZooNet } from './definition.js';
import type { Net, NetOptions } from './net-function.js';

/** The strength of the L2 penalty in a net's arg scope. */
export interface WeightDecayOptions {
  /** The L2 factor. */
  readonly weightDecay?: number;
}

/** What the arg scope of a net with batch norm takes. */
export interface BatchNormScopeOptions extends WeightDecayOptions {
  readonly batchNormDecay?: number;
  readonly batchNormEpsilon?: number;
}

interface ZooEntry extends Omit<ZooNet, 'build'> {
  readonly net: Net<NetOptions>;
  readonly argScope: (options: WeightDecayOptions) => ArgScope;
}

/** Joins a net function to its arg scope. */
export function zooNet({ net, argScope: scopeOf, ...facts }: ZooEntry): ZooNet {
  const build: ZooNet['build'] = (images, { weightDecay = facts.weightDecay, ...options }) => {
    try {
      return argScope(scopeOf({ weightDecay }), () => net(images, options));
    } catch (error) {
      throw (error instanceof InputError && tooSmall(facts, images, error)) || error;
    }
  };
  return { ...facts, build };
}

/** Some nets take less than their minimum when not training, so the size is blamed only after a failure. */
function tooSmall(net: Omit<ZooNet, 'build'>, images: Tensor, cause: InputError): InputError | undefined {
  const sides = images?.rank === 4 ? images.shape.slice(1, 3) : [];
  if (sides.every((side) => side === null || side >= net.minImageSize)) return undefined;
  const advice = `Use an image size of at least ${net.minImageSize}; it was designed for ${net.imageSize}.`;
  const message = `Images of ${sides.join('×')} pixels are too small for ${net.name}. ${advice}`;
  return new InputError('image-too-small', message, { cause });
}

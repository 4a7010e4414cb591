import * as ops from '../graph/ops/index.js';
import type { Tensor } from '../graph/tensor.js';
import type { Initializer, Regularizer } from '../graph/variables.js';
import { checkCount } from './arguments.js';
import { defineLayer, type Layer, VARIABLE_LAYER_DEFAULTS, type VariableLayerOptions } from './define-layer.js';
import { zerosInitializer } from './initializers.js';
import { layerVariable } from './layer-variables.js';
import { channelsOf, checkRank, type DataFormat, withChannelsLast } from './layout.js';
import { biasOrNormalize, createWeights, WEIGHTED_DEFAULTS, type WeightedOptions } from './weighted.js';

/** The options of `fullyConnected`. */
export type FullyConnectedOptions = WeightedOptions;

/** Multiplies the last axis by a matrix. */
export function project(x: Tensor, matrix: Tensor): Tensor {
  if (x.rank === 2) return ops.matMul(x, matrix);
  const rows = ops.matMul(ops.reshape(x, [-1, channelsOf(x)]), matrix);
  return ops.reshape(rows, [...ops.lengthsOf(x).slice(0, -1), channelsOf(matrix)]);
}

/** Maps the last axis to `numOutputs` values. */
export const fullyConnected: Layer<[numOutputs: number], FullyConnectedOptions> = defineLayer(
  { name: 'fullyConnected', defaultScope: 'fully_connected', defaults: WEIGHTED_DEFAULTS },
  (settings, x, numOutputs: number) => {
    checkRank(x, 2, Infinity);
    checkCount('numOutputs', numOutputs);
    return biasOrNormalize(project(x, createWeights([channelsOf(x), numOutputs], settings)), settings);
  },
);

/** `fullyConnected` with no activation. */
export function linear(x: Tensor, numOutputs: number, options: FullyConnectedOptions = {}): Tensor {
  return fullyConnected(x, numOutputs, { activationFn: null, ...options });
}

/** The options of `biasAdd`. */
export interface BiasAddOptions extends VariableLayerOptions {
  readonly initializer?: Initializer;
  readonly regularizer?: Regularizer | null;
  readonly dataFormat?: DataFormat;
}

/** Adds a variable with one value for each channel. */
export const biasAdd: Layer<[], BiasAddOptions> = defineLayer(
  {
    name: 'biasAdd',
    defaultScope: 'BiasAdd',
    defaults: { ...VARIABLE_LAYER_DEFAULTS, initializer: zerosInitializer(), regularizer: null, dataFormat: 'NHWC' },
  },
  (settings: Required<BiasAddOptions>, input) => {
    checkRank(input, 2, Infinity);
    const { initializer, regularizer } = settings;
    return withChannelsLast(input, settings.dataFormat, (x) =>
      ops.biasAdd(x, layerVariable('biases', { shape: [channelsOf(x)], initializer, regularizer }, settings)),
    );
  },
);

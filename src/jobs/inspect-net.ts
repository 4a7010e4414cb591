import { InputError } from '../errors.js';
import { Graph } from '../graph/graph.js';
import { placeholder } from '../graph/ops/sources.js';
import type { Shape } from '../graph/shapes.js';
import { analyzeVariables } from '../layers/variable-table.js';
import type { NetDefinition } from '../nets/definition.js';
import { getNet, netNames, resolveNet } from '../nets/registry.js';

/** The options of `inspectNet`. */
export interface InspectNetOptions {
  /** A net of the zoo, or the path of a `.ts` or `.js` file. */
  readonly model: string;
  /** 1000 by default. */
  readonly numClasses?: number;
  /** The net's own by default. */
  readonly imageSize?: number;
}

/** What a net's weights need, and where its head is. */
export interface NetSummary {
  readonly name: string;
  readonly imageSize: number;
  readonly channels: number;
  readonly preprocessing: string;
  readonly headScopes: readonly string[];
  readonly weightDecay: number;
}

/** A net's variables and end points. */
export interface NetInspection extends NetSummary {
  readonly kind: 'net';
  readonly numClasses: number;
  /** The number of trainable values. */
  readonly parameters: number;
  readonly variables: { readonly name: string; readonly shape: readonly number[]; readonly trainable: boolean }[];
  /** The batch's length is null. */
  readonly endPoints: { readonly name: string; readonly shape: Shape }[];
}

function summaryOf({
  name,
  imageSize,
  channels = 3,
  preprocessing,
  headScopes,
  weightDecay,
}: NetDefinition): NetSummary {
  return { name, imageSize, channels, preprocessing, headScopes, weightDecay };
}

/** The nets of the zoo. None is built. */
export function listNets(): NetSummary[] {
  return netNames().map((name) => summaryOf(getNet(name)));
}

/** Lists a net's variables and end points, as it is built for inference. No engine is needed. */
export async function inspectNet(options: InspectNetOptions): Promise<NetInspection> {
  const net = await resolveNet(options.model);
  const summary = summaryOf(net);
  const { numClasses = 1000, imageSize = net.imageSize } = options;
  for (const [flag, value] of Object.entries({ '--num-classes': numClasses, '--image-size': imageSize })) {
    if (!Number.isInteger(value) || value < 1) {
      throw new InputError('bad-option', `${flag} must be a whole number above 0, not ${value}.`);
    }
  }
  const graph = new Graph();
  const { endPoints } = graph.build(() =>
    net.build(placeholder([null, imageSize, imageSize, summary.channels]), { numClasses, isTraining: false }),
  );
  const { variables, trainableSize } = analyzeVariables([...graph.variables.values()]);
  return {
    kind: 'net',
    ...summary,
    imageSize,
    numClasses,
    parameters: trainableSize,
    variables: variables.map(({ name, shape, trainable }) => ({ name, shape, trainable })),
    endPoints: Object.entries(endPoints).map(([name, { shape }]) => ({ name, shape })),
  };
}

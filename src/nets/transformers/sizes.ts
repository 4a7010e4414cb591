import type { NetDefinition, ZooNet } from '../definition.js';
import { zooNet } from '../zoo-net.js';
import { type Architecture, architectureNamed, nameOf } from './architecture.js';
import { everyQuarter, lastBlock, type Readout, transformer, transformerArgScope } from './transformer.js';

type Transformer = ZooNet & { readonly probe: ZooNet };

const PROBE = '_probe';
const FIRST_WEIGHTS = '/patch_embedding/weights';
/** DINOv2 stores positions for 37 patches a side, from the end of its training, but is mostly used on 16. */
const DINOV2_GRID = 16;

function entry(name: string, architecture: Architecture, readout: Readout): ZooNet {
  const { family, patch, grid } = architecture;
  const scope = nameOf(architecture);
  return zooNet({
    name,
    net: transformer(architecture, readout),
    argScope: transformerArgScope,
    imageSize: patch * (family === 'vit' ? grid : Math.min(grid, DINOV2_GRID)),
    minImageSize: patch,
    preprocessing: family === 'vit' ? 'inception' : 'hf_resnet',
    weightDecay: 0,
    headScopes: [`${scope}/Logits`],
    firstWeights: scope + FIRST_WEIGHTS,
  });
}

/** Definitions are compared by identity. */
const made = new Map<string, Transformer>();

function definitionOf(architecture: Architecture): Transformer {
  const name = nameOf(architecture);
  const net = made.get(name) ?? {
    ...entry(name, architecture, lastBlock(architecture)),
    probe: entry(name + PROBE, architecture, everyQuarter(architecture)),
  };
  made.set(name, net);
  return net;
}

/** The transformer, or its probe, that a name spells out. */
export function transformerNamed(name: string): ZooNet | undefined {
  const isProbe = name.endsWith(PROBE);
  const architecture = architectureNamed(isProbe ? name.slice(0, -PROBE.length) : name);
  const net = architecture && definitionOf(architecture);
  return isProbe ? net?.probe : net;
}

/** For a transformer, how far each variable is from the head: 1 in the last block, and most in the embedding. */
export function layersAboveIn(net: NetDefinition): ((variable: string) => number) | undefined {
  const architecture = transformerNamed(net.name) === net && architectureNamed(net.name.replace(PROBE, ''));
  if (!architecture) return undefined;
  return (variable) => {
    const [, layer] = variable.split('/');
    if (layer.startsWith('block_')) return architecture.depth - Number(layer.slice('block_'.length));
    return layer === 'Logits' || layer === 'norm' ? 0 : architecture.depth + 1;
  };
}

/** The transformers that variables claim, by their scope, to belong to. The head's width tells a probe. */
export function transformersAmong(shapes: ReadonlyMap<string, readonly number[]>): ZooNet[] {
  return [...shapes.keys()].flatMap((name) => {
    const architecture = name.endsWith(FIRST_WEIGHTS) && architectureNamed(name.slice(0, -FIRST_WEIGHTS.length));
    if (!architecture) return [];
    const net = definitionOf(architecture);
    const probeWidth = 2 * architecture.width * everyQuarter(architecture).blocks.length;
    return shapes.get(`${net.name}/Logits/weights`)?.[0] === probeWidth ? net.probe : net;
  });
}

const VITS = ['tiny_16', 'small_16', 'small_32', 'base_16', 'base_32', 'large_16', 'large_32', 'huge_14', 'giant_14'];
const DINOV2S = ['small', 'base', 'large', 'giant'].flatMap((size) => [size, `${size}_reg`]);

export const TRANSFORMERS = [...VITS.map((size) => `vit_${size}`), ...DINOV2S.map((size) => `dinov2_${size}`)].map(
  (name) => transformerNamed(name) as ZooNet,
);

import { expect, test } from 'vitest';
import { argScope } from '../../src/layers/index.js';
import * as nets from '../../src/nets/index.js';
import { needPython, oracle } from '../support/python.js';
import { built, camelCased, expectStructure, expectValues } from './reference.js';

/** Base depth, units and stride. */
const BLOCKS = [
  [2, 2, 2],
  [4, 2, 2],
  [4, 2, 2],
  [8, 1, 1],
];

const RESNET_OPTIONS = [
  [33, { num_classes: 5 }],
  [48, { num_classes: 5, is_training: true }],
  [32, { num_classes: null }],
  [41, { num_classes: null, global_pool: false, output_stride: 4 }],
  [40, { num_classes: 3, global_pool: false, output_stride: 8 }],
  [65, { num_classes: 3, global_pool: false, output_stride: 16 }],
  [17, { num_classes: 3, global_pool: false, include_root_block: false }],
  [12, { num_classes: null, global_pool: false, include_root_block: false, output_stride: 2 }],
];

const CASES = [1, 2].flatMap((version) =>
  RESNET_OPTIONS.map(([size, options]) => ({
    version,
    module: `tf_slim.nets.resnet_v${version}`,
    net: `resnet_v${version}`,
    argScope: 'resnet_arg_scope',
    blocks: BLOCKS,
    input: [3, size, size + 3, 3],
    options: { is_training: false, ...options },
  })),
);

let results;

test.for(CASES.map((each, i) => [each.net, JSON.stringify(each.options), i]))(
  '%s with %s matches tf_slim',
  async ([, , i], context) => {
    needPython(context);
    results ??= oracle('slim_nets.py', CASES);
    const expected = (await results)[i];
    const { version, input, options } = CASES[i];
    const [resnet, block] = version === 1 ? [nets.resnetV1, nets.resnetV1Block] : [nets.resnetV2, nets.resnetV2Block];
    const blocks = BLOCKS.map(([baseDepth, numUnits, stride], n) =>
      block(`block${n + 1}`, { baseDepth, numUnits, stride }),
    );
    // The ResNets of the tf_slim package never squeeze, and have no end point for the pool.
    const settings = { ...camelCased(options), spatialSqueeze: false };
    const net = built(input, (images) => argScope(nets.resnetArgScope(), () => resnet(images, blocks, settings)));
    const { global_pool: pool, ...endPoints } = net.endPoints;
    expect(pool !== undefined).toBe(options.global_pool ?? true);
    expectStructure({ ...net, endPoints }, expected);
    await expectValues(net, expected, 'native');
  },
);

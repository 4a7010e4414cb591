// Compiled, never run. The compiler must refuse each marked line and no other.
import type { Tensor } from '../../src/graph/tensor.js';
import * as slim from '../../src/layers/index.js';

declare const x: Tensor;
const { argScope, batchNorm, conv2d, dropout, fullyConnected, maxPool2d, repeat, stack } = slim;
const mine = slim.addArgScope((net: Tensor, depth: number, options: { gain?: number; scope?: string } = {}) =>
  conv2d(net, depth * (options.gain ?? 1), 1),
);

argScope([conv2d, maxPool2d], { padding: 'SAME', weightsRegularizer: slim.l2Regularizer(1) }, () => x).shape;
argScope([conv2d, fullyConnected], { normalizerFn: batchNorm, normalizerParams: { decay: 0.9 } }, () => x);
argScope([conv2d], { normalizerFn: slim.groupNorm, normalizerParams: { groups: 2 } }, () => x);
argScope([conv2d], { normalizerFn: slim.pixelNorm }, () => x);
argScope([batchNorm, dropout], { isTraining: false }, () => x);
argScope([slim.residualBlock, slim.cbam, slim.partialConv2d], { spectralNorm: true }, () => x);
argScope([slim.variable, slim.modelVariable], { regularizer: null }, () => x);
argScope(argScope([mine, conv2d], { gain: 2, stride: 2 }), () => x).shape;
repeat(x, 2, conv2d, 64, [3, 3], { scope: 'conv1' });
repeat(x, 2, mine, 64);
stack(x, fullyConnected, [32, 16], { scope: 'fc' });
stack(x, conv2d, [[32, [3, 3]]]);
slim.partialConv2d(x, 4, 3).mask.shape;

argScope([conv2d], { strides: 2 }, () => x); // wrong
argScope([conv2d], { stride: 2, paddding: 'SAME' }, () => x); // wrong
argScope([maxPool2d, dropout], { stride: 2, activationFn: null }, () => x); // wrong
argScope([conv2d], { padding: 'FULL' }, () => x); // wrong
argScope([mine], { scope: 'a', gian: 2 }); // wrong
argScope([conv2d], { normalizerParams: { scale: true, decy: 0.9 } }, () => x); // wrong
conv2d(x, 64, 3, { stride: 2, activation_fn: null }); // wrong
conv2d(x, 64, { stride: 2 }); // wrong
conv2d(x, 64, 3, { weightsInitializer: slim.xavierInitializer }); // wrong
batchNorm(x, { paramInitializers: { gama: slim.onesInitializer() } }); // wrong
slim.cbam(x, { ratio: 2, kernel: 3 }); // wrong
mine(x, 3, { scope: 'a', gian: 2 }); // wrong
repeat(x, 2, conv2d, 64, 3, { stride: 1, scop: 'conv1' }); // wrong
repeat(x, 2, conv2d, 64); // wrong
stack(x, fullyConnected, [32, 16], { trainable: true, scop: 'fc' }); // wrong
stack(x, conv2d, [32, 16]); // wrong

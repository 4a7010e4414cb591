"""Runs tf_slim's nets on the weights of test/support/reference-weights.js."""
import importlib
import json
import os
import sys

# oneDNN crashes on wide 1x1 convolutions on some processors.
os.environ['TF_ENABLE_ONEDNN_OPTS'] = '0'

import numpy as np
import tensorflow.compat.v1 as tf
import tf_slim as slim

tf.disable_eager_execution()


def hashed(name, shape):
    start = 0x811C9DC5
    for byte in name.encode():
        start = ((start ^ byte) * 0x01000193) % 2**32
    word = np.arange(np.prod(shape), dtype=np.uint32) + np.uint32(start)
    word = (word ^ (word >> 16)) * np.uint32(0x85EBCA6B)
    word = (word ^ (word >> 13)) * np.uint32(0xC2B2AE35)
    return ((word ^ (word >> 16)) / 2**31 - 1).reshape(shape)


def value_of(name, shape):
    leaf, u = name.split('/')[-1], hashed(name, shape)
    if len(shape) > 1:
        return u * np.sqrt(6 / np.prod(shape[:2] if leaf == 'depthwise_weights' else shape[:-1]))
    return 1 + 0.2 * u if leaf in ('gamma', 'moving_variance') else 0.1 * u


def run(case):
    module = importlib.import_module(case['module'])
    options = case['options']
    if 'blocks' in case:
        block = getattr(module, case['net'] + '_block')
        options['blocks'] = [block(f'block{i + 1}', *sizes) for i, sizes in enumerate(case['blocks'])]
    images = tf.constant(hashed('input', case['input']), tf.float32)
    with slim.arg_scope(getattr(module, case['argScope'])()):
        logits, end_points = getattr(module, case['net'])(images, **options)
    variables = slim.get_model_variables()
    trainable = {variable.name for variable in tf.trainable_variables()}
    means = [tf.reduce_mean(tf.abs(tensor)) for tensor in end_points.values()]
    with tf.Session() as session:
        values = {v.initializer.inputs[1]: value_of(v.op.name, v.shape.as_list()) for v in variables}
        session.run([v.initializer for v in variables], values)
        output, means, loss = session.run([logits, means, tf.losses.get_regularization_loss()])
    return {
        'input': case['input'],
        'regularization_loss': float(loss),
        'output_shape': output.shape,
        'logits': output.ravel().tolist(),
        'end_points': [[name, t.shape.as_list(), float(mean)] for (name, t), mean in zip(end_points.items(), means)],
        'variables': [[v.op.name, v.shape.as_list(), v.name in trainable] for v in variables],
    }


def main():
    with open(sys.argv[1]) as request:
        cases = json.load(request)
    results = []
    for case in cases:
        with tf.Graph().as_default():
            results.append(run(case))
    with open(sys.argv[2], 'w') as answer:
        json.dump(results, answer)


if __name__ == '__main__':
    main()

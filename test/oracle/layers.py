"""Builds each case with TF-Slim, gives it seeded values, and reports its variables, output, gradients and updates."""
import json
import os
import re
import sys

# oneDNN aborts, or corrupts memory, on some 1x1 convolutions of few channels.
os.environ['TF_ENABLE_ONEDNN_OPTS'] = '0'

import numpy as np
import tensorflow.compat.v1 as tf
import tf_slim as slim
from tf_slim.layers import utils

import layer_blocks

tf.disable_v2_behavior()
# TF-Slim uses two names that TensorFlow has since moved, and never registers the gradient that its GDN defines.
utils.ops.Tensor = tf.Tensor
utils.control_flow_ops.cond = tf.cond
tf.RegisterGradient('GDNLowerBound')(slim.GDN._lower_bound_grad)

FUNCTIONS = {
    'relu': tf.nn.relu, 'relu6': tf.nn.relu6, 'elu': tf.nn.elu, 'tanh': tf.tanh, 'sigmoid': tf.sigmoid,
    'leakyRelu': tf.nn.leaky_relu, 'swish': tf.nn.swish, 'constantInitializer': tf.constant_initializer,
    'conv2dInPlane': slim.conv2d_in_plane, 'l1L2Regularizer': slim.l1_l2_regularizer,
}
SLIDING = re.compile('conv|pool', re.IGNORECASE)


def snake(name):
    return re.sub('[A-Z]', lambda match: '_' + match.group().lower(), name)


def function(name):
    return FUNCTIONS.get(name) or getattr(layer_blocks, snake(name), None) or getattr(slim, snake(name))


def decode(value):
    if isinstance(value, list):
        return [decode(item) for item in value]
    if not isinstance(value, dict):
        return value
    if 'tensor' in value:
        constant = tf.constant(value['tensor'], tf.bool if isinstance(value['tensor'], bool) else tf.float32)
        return tf.placeholder_with_default(constant, constant.shape)
    if 'fn' in value:
        return function(value['fn'])(*decode(value['args'])) if 'args' in value else function(value['fn'])
    return {snake(key): decode(item) for key, item in value.items()}


def apply(case, x):
    args, options = decode(case['args']), decode(case['options'])
    if 'decay' in options:
        options['decay'] = float(options['decay'])
    layer = function(case['layer'])
    if options.get('spectral_norm') or options.get('pad_type') or isinstance(options.get('padding'), int):
        layer = layer_blocks.EXTENDED.get(case['layer'], layer)
    if not (options.get('data_format', '').startswith('NC') and SLIDING.search(case['layer'])):
        return layer(x, *args, **options)
    # TensorFlow's CPU kernels for sliding windows are not all there for channels first.
    del options['data_format']
    (options.get('normalizer_params') or {}).pop('data_format', None)
    rank = len(x.shape)
    y = layer(tf.transpose(x, [0, *range(2, rank), 1]), *args, **options)
    return tf.transpose(y, [0, rank - 1, *range(1, rank - 1)]) if len(y.shape) == rank else y


def flat(array):
    return np.asarray(array, np.float64).ravel().tolist()


def drawn(rng, variable):
    leaf, shape = variable.op.name.split('/')[-1], variable.shape.as_list()
    if leaf == 'local_step':
        return np.float32(rng.integers(0, 5))
    if re.search('gamma|variance|stddev|temperature|reparam', leaf):
        return rng.uniform(-0.2 if leaf == 'reparam_gamma' else 0.5, 1.5, shape).astype(np.float32)
    reach = np.sqrt(3 / np.prod(shape[:-1])) if len(shape) > 1 else 0.5
    return rng.uniform(-reach, reach, shape).astype(np.float32)


def run(case):
    rng = np.random.default_rng(case['seed'])
    is_labels = case['layer'] == 'oneHotEncoding'
    x = tf.placeholder(tf.int32 if is_labels else tf.float32, case['shape'])
    y = apply(case, x)
    variables = tf.global_variables()
    trainable = tf.trainable_variables()
    penalty = tf.losses.get_regularization_loss()
    upstream = tf.placeholder(tf.float32, y.shape)
    sources = [] if is_labels else [x, *trainable]
    gradients = tf.gradients(tf.reduce_sum(y * upstream) + penalty, sources)
    values = [drawn(rng, variable) for variable in variables]
    given = rng.integers(0, case['args'][0], case['shape']) if is_labels else rng.normal(0.3, 1, case['shape'])
    feeds = {x: given.astype(x.dtype.as_numpy_dtype), upstream: rng.normal(0, 1, y.shape.as_list()).astype(np.float32)}
    initializers = [variable.initializer for variable in variables]
    drawn_start = {op.inputs[1]: value for op, value in zip(initializers, values)}

    config = tf.ConfigProto(intra_op_parallelism_threads=1, inter_op_parallelism_threads=1)
    config.graph_options.rewrite_options.disable_meta_optimizer = True
    with tf.Session(config=config) as session:
        session.run(initializers)
        initial = session.run(variables)
        session.run(initializers, drawn_start)
        output, loss, gradient_values = session.run([y, penalty, gradients], feeds)
        session.run(initializers, drawn_start)
        session.run([y, tf.get_collection(tf.GraphKeys.UPDATE_OPS)], feeds)
        updated = session.run(variables)
    return {
        'input': flat(feeds[x]), 'upstream': flat(feeds[upstream]), 'shape': list(output.shape), 'output': flat(output),
        'penalty': float(loss), 'gradients': [flat(gradient) for gradient in gradient_values],
        'collected': [variable.op.name for variable in tf.get_collection('chosen')],
        'variables': [
            {'name': variable.op.name, 'shape': variable.shape.as_list(), 'trainable': variable in trainable,
             'initial': flat(initial[i]), 'value': flat(values[i]), 'updated': flat(updated[i])}
            for i, variable in enumerate(variables)
        ],
    }


def answer(case):
    with tf.Graph().as_default():
        try:
            return run(case)
        except Exception as error:  # Reported with its case, which then fails.
            causes = [line for line in str(error).splitlines() if line and not line.startswith(' ')]
            return {'error': f'{type(error).__name__}: {" ".join(causes)}'}


with open(sys.argv[1]) as request, open(sys.argv[2], 'w') as response:
    json.dump([answer(case) for case in json.load(request)], response)

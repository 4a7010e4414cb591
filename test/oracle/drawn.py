"""What the loss, metric and optimizer oracles share: JSON cases in, numbers out."""
import json
import re
import sys

import numpy as np
import tensorflow.compat.v1 as tf
from tensorflow.python.framework import ops
from tensorflow.python.ops import array_ops, control_flow_ops

# tf_slim looks for these where older versions of TensorFlow had them.
ops.Tensor, ops.IndexedSlices = tf.Tensor, tf.IndexedSlices
array_ops.stack, control_flow_ops.cond = tf.stack, tf.cond
tf.logging.set_verbosity(tf.logging.ERROR)


def snake(name):
    return re.sub(r'(?<=[a-z0-9])([A-Z])', r'_\1', name).lower()


def is_drawn(value):
    return isinstance(value, dict) and 'data' in value


def array(value):
    return np.array(value['data'], value['dtype']).reshape(value['shape'])


def constant(value):
    return tf.constant(array(value)) if is_drawn(value) else value


def flat(value):
    return [None if np.isnan(x) else x for x in np.asarray(value, np.float64).ravel().tolist()]


def in_graph(solve):
    """Gives each case a fresh graph and its session."""
    config = tf.ConfigProto(inter_op_parallelism_threads=1, intra_op_parallelism_threads=1)
    config.graph_options.rewrite_options.disable_meta_optimizer = True

    def solve_in_graph(case):
        with tf.Graph().as_default(), tf.Session(config=config) as session:
            return solve(case, session)
    return solve_in_graph


def answer(solve):
    with open(sys.argv[1]) as request, open(sys.argv[2], 'w') as output:
        json.dump([solve(case) for case in json.load(request)], output)

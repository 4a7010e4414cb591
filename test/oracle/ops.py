"""Evaluates an expression for each case, and the gradient of the conformance suite's loss of it."""
import json
import sys

import numpy as np
import tensorflow as tf
from tensorflow.python.ops import gen_resource_variable_ops as state, gen_training_ops as training

v1 = tf.compat.v1


def plain(tensor):
    array = np.asarray(tf.convert_to_tensor(tensor))
    # JSON has no NaN or infinity, so those travel as text.
    data = [x if np.isfinite(x) else json.dumps(x) for x in array.astype(np.float64).ravel().tolist()]
    return {'dtype': array.dtype.name, 'shape': list(array.shape), 'data': data}


def loss(outputs):
    total = tf.constant(0.0)
    for k, y in enumerate(outputs):
        if y.dtype == tf.float32:
            weights = np.cos(1 + k + 0.7 * np.arange(y.shape.num_elements())).reshape(y.shape).astype(np.float32)
            total += tf.reduce_sum(weights * y * (1 + y / 4))
    return total


def updated(op, starts, *args, **attrs):
    """The values of variables, after an op has updated them."""
    variables = [tf.Variable(start) for start in starts]
    op(*[variable.handle for variable in variables], *args, **attrs)
    return [variable.read_value() for variable in variables]


def answer(case):
    inputs = [tf.constant(np.array([float(x) for x in given['data']]).reshape(given['shape']).astype(given['dtype']))
              for given in case['inputs']]
    floats = [x for x in inputs if x.dtype == tf.float32]
    with tf.GradientTape() as tape:
        tape.watch(floats)
        result = eval(case['python'], {**globals(), **dict(zip('abcdef', inputs))})
        outputs = list(result) if isinstance(result, (list, tuple)) else [result]
        total = loss(outputs)
    slopes = tape.gradient(total, floats, unconnected_gradients='zero') if case['differentiate'] else []
    return {'outputs': [plain(y) for y in outputs], 'gradients': [plain(slope) for slope in slopes]}


def attempt(case):
    try:
        return answer(case)
    except Exception as error:
        return {'error': str(error)}


with open(sys.argv[1]) as request, open(sys.argv[2], 'w') as reply:
    json.dump([attempt(case) for case in json.load(request)], reply)

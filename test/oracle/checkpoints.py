"""Writes checkpoints of every kind into a folder, and reads both those and the ones it is given."""
import json
import os
import sys

import numpy as np
import tensorflow as tf

v1 = tf.compat.v1
V1_TYPES = ['float32', 'float64', 'float16', 'int8', 'int16', 'int32', 'int64', 'uint8', 'uint16', 'bool',
            'complex64', 'complex128', 'qint8', 'quint8', 'qint32']
V2_TYPES = V1_TYPES + ['bfloat16', 'uint32', 'uint64', 'qint16', 'quint16']
random = np.random.default_rng(0)


def sample(name):
    dtype = tf.as_dtype(name)
    if dtype.is_bool:
        return tf.constant(random.random((2, 3)) < 0.5)
    if dtype.is_complex:
        return tf.constant(random.normal(size=(2, 3)) + 1j * random.normal(size=(2, 3)), dtype)
    if dtype.is_floating:
        return tf.cast([[-1.5, 0.0, 1e-6], [random.normal(), np.inf, 60000.0]], dtype)
    plain = np.iinfo(name.lstrip('q'))
    values = np.array([[plain.min, plain.max, 0], [1, 77, plain.max // 3]], plain.dtype)
    return tf.bitcast(tf.constant(values), dtype)


def listed(value):
    """Elements as text, so that JSON keeps 64-bit integers and infinities."""
    value = np.asarray(value)
    if value.dtype.kind in 'OS':
        return [bytes(item).hex() for item in value.reshape(-1)]
    if value.dtype.names:
        value = value[value.dtype.names[0]]
    if value.dtype.kind == 'c':
        value = np.stack([value.real, value.imag], -1)
    if value.dtype.kind in 'iub':
        return [str(int(item)) for item in value.reshape(-1)]
    return [repr(float(item)).replace('inf', 'Infinity').replace('nan', 'NaN') for item in value.reshape(-1)]


def described(tensors):
    return {name: {'dtype': t.dtype.name, 'shape': t.shape.as_list(), 'values': listed(t.numpy())}
            for name, t in tensors.items()}


def read(path):
    reader = tf.train.load_checkpoint(path)
    return described({name: tf.convert_to_tensor(reader.get_tensor(name), dtype)
                      for name, dtype in reader.get_variable_to_dtype_map().items()})


def write_types(folder):
    strings = tf.constant([b'', 'r\u00f3\u017ca'.encode(), b'\0\xff' * 100])
    old = {name: sample(name) for name in V1_TYPES} | {'string': strings}
    new = {name: sample(name) for name in V2_TYPES} | {'string': strings, 'empty': tf.zeros([0, 3])}
    tf.raw_ops.SaveSlices(filename=f'{folder}/types-v1', tensor_names=list(old), shapes_and_slices=[''] * len(old),
                          data=list(old.values()))
    tf.raw_ops.SaveV2(prefix=f'{folder}/types-v2', tensor_names=list(new), shape_and_slices=[''] * len(new),
                      tensors=list(new.values()))
    return {'types-v1': described(old), 'types-v2': described(new)}


def write_with_saver(folder, version, sharded):
    """Partitioned variables whose parts lie on two devices, which a sharded saver writes to two files."""
    name = f'saver-v{version}' + ('-sharded' if sharded else '')
    values = {'rows': random.normal(size=(300, 2)), 'conv/weights': random.normal(size=(2, 2, 3, 5))}
    with tf.Graph().as_default():
        turns = iter(range(10**6))
        devices = {}

        def place(op):
            is_variable = op.type in ('VariableV2', 'VarHandleOp')
            return devices.setdefault(op.name, f'/cpu:{next(turns) % 2}') if is_variable else op.device

        with v1.device(place):
            for (key, value), axis in zip(values.items(), (0, 3)):
                v1.get_variable(key, initializer=value.astype('float32'), use_resource=False,
                                partitioner=v1.fixed_size_partitioner(3, axis), shape=value.shape)
            v1.get_variable('global_step', initializer=np.int64(42), use_resource=False)
        saver = v1.train.Saver(write_version=version, sharded=sharded)
        with v1.Session(config=v1.ConfigProto(device_count={'CPU': 2})) as session:
            session.run(v1.global_variables_initializer())
            os.mkdir(f'{folder}/{name}')
            saver.save(session, f'{folder}/{name}/model.ckpt', global_step=42)
    tensors = {key: tf.constant(value, tf.float32) for key, value in values.items()}
    return {name: described(tensors | {'global_step': tf.constant(42, tf.int64)})}


request = json.load(open(sys.argv[1]))
written = write_types(request['folder'])
for version in (1, 2):
    for sharded in (False, True):
        written |= write_with_saver(request['folder'], version, sharded)
json.dump({
    'written': written,
    'read': {key: read(path) for key, path in request['read'].items()},
    'latest': tf.train.latest_checkpoint(request['run']),
}, open(sys.argv[2], 'w'))

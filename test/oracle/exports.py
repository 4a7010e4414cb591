"""Loads exported models as their users would, and runs them on encoded images and on tensors."""
import json
import sys

import numpy as np
import tensorflow as tf

v1 = tf.compat.v1


def listed(outputs):
    return {key: [item.decode() for item in value] if value.dtype == object else value.tolist()
            for key, value in outputs.items()}


def run_case(case):
    encoded = [open(path, 'rb').read() for path in case['images']]
    tensors = np.fromfile(case['tensors'], 'float32').reshape(case['shape'])
    answer = {}
    # The session loader is the one that TensorFlow Serving's C++ mirrors.
    with v1.Session(graph=tf.Graph()) as session:
        signature = v1.saved_model.load(session, ['serve'], case['savedModel']).signature_def['serving_default']
        fetches = {key: info.name for key, info in signature.outputs.items()}
        image_bytes = signature.inputs['image_bytes'].name
        answer['session'] = listed(session.run(fetches, {image_bytes: encoded}))
        answer['inputGap'] = np.abs(session.run('input:0', {image_bytes: encoded}) - tensors).max((1, 2, 3)).tolist()
    if 'frozenGraph' in case:
        signatures = tf.saved_model.load(case['savedModel']).signatures
        for name, feed in (('serving_default', {'image_bytes': tf.constant(encoded)}),
                           ('serving_tensors', {'input': tf.constant(tensors)})):
            answer[name] = listed({key: value.numpy() for key, value in signatures[name](**feed).items()})
        with v1.Session(graph=tf.Graph()) as session:
            tf.import_graph_def(v1.GraphDef.FromString(open(case['frozenGraph'], 'rb').read()), name='')
            fetches = {'probabilities': 'probabilities:0', 'labels': 'labels:0'}
            answer['frozen'] = listed(session.run(fetches, {'input:0': tensors}))
    return answer


json.dump([run_case(case) for case in json.load(open(sys.argv[1]))], open(sys.argv[2], 'w'))

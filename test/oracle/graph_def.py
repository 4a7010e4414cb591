"""Imports a GraphDef, runs some of its ops, and gives the values and inferred shapes of some tensors."""
import base64
import json
import sys

import tensorflow as tf

v1 = tf.compat.v1

with open(sys.argv[1]) as file:
    request = json.load(file)
with tf.Graph().as_default() as graph, v1.Session() as session:
    tf.import_graph_def(v1.GraphDef.FromString(base64.b64decode(request['graph'])), name='')
    session.run(request['first'])
    tensors = [graph.get_tensor_by_name(name) for name in request['fetches']]
    values = session.run(tensors, request['feeds'])
with open(sys.argv[2], 'w') as file:
    json.dump([{'shape': tensor.shape.as_list(), 'value': value.tolist()} for tensor, value in zip(tensors, values)], file)

"""Writes shards with TensorFlow, parses our Examples, and decodes records with TF-Slim's decoder."""
import base64
import json
import sys

import tensorflow.compat.v1 as tf
from tf_slim.data import tfexample_decoder as slim

# TF-Slim looks for these where TensorFlow no longer keeps them.
slim.control_flow_ops.case, slim.control_flow_ops.cond, slim.array_ops.stack = tf.case, tf.cond, tf.stack

request = json.load(open(sys.argv[1]))
records = [base64.b64decode(record) for record in request["records"]]
for compression in ("", "GZIP", "ZLIB"):
    with tf.io.TFRecordWriter(f"{request['folder']}/shard{compression}", compression) as writer:
        for record in records:
            writer.write(tf.train.Example.FromString(record).SerializeToString())

SIDES = {f"box/{side}": tf.io.VarLenFeature(tf.float32) for side in ("ymin", "xmin", "ymax", "xmax")}
decoder = slim.TFExampleDecoder(
    {
        "image/encoded": tf.io.FixedLenFeature([], tf.string),
        "image/format": tf.io.FixedLenFeature([], tf.string, "png"),
        "label": tf.io.FixedLenFeature([], tf.int64, -1),
        "depth": tf.io.VarLenFeature(tf.float32),
        "rows": tf.io.FixedLenFeature([], tf.int64),
        "columns": tf.io.FixedLenFeature([], tf.int64),
        **SIDES,
    },
    {
        "image": slim.Image(),
        "label": slim.Tensor("label"),
        "depth": slim.Tensor("depth", shape_keys=["rows", "columns"]),
        "boxes": slim.BoundingBox(prefix="box/"),
    },
)
with tf.Graph().as_default(), tf.Session() as session:
    record = tf.placeholder(tf.string, [])
    items = dict(zip(decoder.list_items(), decoder.decode(record, decoder.list_items())))
    decoded = [session.run(items, {record: each}) for each in records]
answer = [{name: {"shape": value.shape, "values": value.ravel().tolist()} for name, value in each.items()} for each in decoded]
json.dump(answer, open(sys.argv[2], "w"))

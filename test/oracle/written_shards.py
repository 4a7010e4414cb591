"""Reads datasets as slim does: {"dirs": [...]} gives each one's examples, with a summary of the decoded pixels."""
import glob
import hashlib
import json
import os
import sys

import tensorflow as tf

TEXT = ('image/encoded', 'image/format', 'image/filename')
NUMBERS = ('image/class/label', 'image/height', 'image/width')
FEATURES = {
    **{key: tf.io.FixedLenFeature((), tf.string, '') for key in TEXT},
    **{key: tf.io.FixedLenFeature((), tf.int64) for key in NUMBERS},
}


def describe(record):
    example = {key: value.numpy() for key, value in tf.io.parse_single_example(record, FEATURES).items()}
    if example['image/format'] == b'jpg':
        # The default transform is a fast one, which comes out about a level darker than Pillow's.
        pixels = tf.io.decode_jpeg(example['image/encoded'], channels=3, dct_method='INTEGER_ACCURATE').numpy()
    else:
        pixels = tf.io.decode_png(example['image/encoded'], channels=3).numpy()
    height, width, _ = pixels.shape
    return {
        'file': example['image/filename'].decode(),
        'format': example['image/format'].decode(),
        'label': int(example['image/class/label']),
        'height': int(example['image/height']),
        'width': int(example['image/width']),
        'sha256': hashlib.sha256(example['image/encoded']).hexdigest(),
        'shape': [height, width],
        'mean': pixels.mean(axis=(0, 1)).tolist(),
        'meanTopLeft': pixels[:(height + 1) // 2, :(width + 1) // 2].mean(axis=(0, 1)).tolist(),
    }


def read(folder):
    shards = sorted(glob.glob(os.path.join(folder, '*.tfrecord')))
    return [describe(record) for record in tf.data.TFRecordDataset(shards)]


with open(sys.argv[1]) as request, open(sys.argv[2], 'w') as answer:
    json.dump([read(folder) for folder in json.load(request)['dirs']], answer)

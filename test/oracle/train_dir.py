"""Trains LeNet with TF-Slim's own loop and its trainer's defaults, on one fixed batch, up to each of several steps."""

import json
import sys

import tensorflow.compat.v1 as tf
import tf_slim as slim

tf.disable_v2_behavior()
request = json.load(open(sys.argv[1]))


def train(folder, steps):
    files = [bytes(file) for file in request["files"]]
    net = (tf.cast(tf.stack([tf.image.decode_png(file, 3) for file in files]), tf.float32) - 128) / 128
    net.set_shape([len(files), request["side"], request["side"], 3])
    with tf.variable_scope("LeNet"):
        with slim.arg_scope([slim.conv2d, slim.fully_connected], weights_regularizer=slim.l2_regularizer(0.00004)):
            net = slim.max_pool2d(slim.conv2d(net, 32, 5, scope="conv1"), 2)
            net = slim.max_pool2d(slim.conv2d(net, 64, 5, scope="conv2"), 2)
            net = slim.fully_connected(slim.flatten(net), 1024, scope="fc3")
            logits = slim.fully_connected(net, 3, activation_fn=None, scope="fc4")
    slim.losses.softmax_cross_entropy(logits, tf.one_hot(request["labels"], 3))
    rate = tf.train.exponential_decay(0.01, tf.train.get_or_create_global_step(), 2, 0.94, staircase=True)
    optimizer = tf.train.RMSPropOptimizer(rate, decay=0.9, momentum=0.9, epsilon=1.0)
    loss = slim.losses.get_total_loss()
    # The rate is read before the step is counted, which TensorFlow would otherwise leave to chance.
    with tf.control_dependencies([rate]):
        train_op = slim.learning.create_train_op(tf.identity(loss), optimizer)
    slim.learning.train(train_op, folder, number_of_steps=steps, save_interval_secs=1e6)


for folder, steps in request["runs"]:
    with tf.Graph().as_default():
        tf.set_random_seed(1)
        train(folder, steps)
json.dump({}, open(sys.argv[2], "w"))

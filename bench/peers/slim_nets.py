"""The benchmark's nets in TF-Slim. The package has Inception and ResNet; the other two are built from its layers."""

import tensorflow.compat.v1 as tf
import tf_slim as slim
from tf_slim.nets import inception_v1, resnet_v1

tf.disable_v2_behavior()

WEIGHT_DECAY = 4e-5
MOBILENET_UNITS = [(16, 1), (32, 2), (32, 1), (64, 2), (64, 1), (128, 2)] + [(128, 1)] * 5 + [(256, 2), (256, 1)]


def lenet(x, classes, training):
    shared = dict(
        weights_regularizer=slim.l2_regularizer(WEIGHT_DECAY),
        weights_initializer=tf.truncated_normal_initializer(stddev=0.1),
    )
    with slim.arg_scope([slim.conv2d, slim.fully_connected], **shared):
        for depth in (32, 64):
            x = slim.max_pool2d(slim.conv2d(x, depth, 5), 2)
        x = slim.dropout(slim.fully_connected(slim.flatten(x), 1024), is_training=training)
        return slim.fully_connected(x, classes, activation_fn=None)


def mobilenet_v1_025(x, classes, training):
    start = tf.truncated_normal_initializer(stddev=0.09)
    unit = dict(
        activation_fn=tf.nn.relu6,
        weights_initializer=start,
        normalizer_fn=slim.batch_norm,
        normalizer_params=dict(is_training=training, decay=0.9997, scale=True),
    )
    decayed = dict(weights_regularizer=slim.l2_regularizer(WEIGHT_DECAY))
    with tf.variable_scope("MobilenetV1"):
        x = slim.conv2d(x, 8, 3, stride=2, scope="Conv2d_0", **unit, **decayed)
        for i, (depth, stride) in enumerate(MOBILENET_UNITS, 1):
            x = slim.separable_conv2d(x, None, 3, stride=stride, scope=f"Conv2d_{i}_depthwise", **unit)
            x = slim.conv2d(x, depth, 1, scope=f"Conv2d_{i}_pointwise", **unit, **decayed)
        x = slim.dropout(slim.avg_pool2d(x, x.shape.as_list()[1:3]), 0.999, is_training=training)
        head = dict(activation_fn=None, weights_initializer=start, scope="Logits/Conv2d_1c_1x1")
        return tf.squeeze(slim.conv2d(x, classes, 1, **head, **decayed), [1, 2])


def inception(x, classes, training):
    with slim.arg_scope(inception_v1.inception_v1_arg_scope(weight_decay=WEIGHT_DECAY)):
        return inception_v1.inception_v1(x, classes, is_training=training)[0]


def resnet(x, classes, training):
    with slim.arg_scope(resnet_v1.resnet_arg_scope(weight_decay=WEIGHT_DECAY)):
        return tf.reshape(resnet_v1.resnet_v1_50(x, classes, is_training=training)[0], [-1, classes])


NETS = {"lenet": lenet, "mobilenet_v1_025": mobilenet_v1_025, "inception_v1": inception, "resnet_v1_50": resnet}

"""One command of TF-Slim's Flowers recipe, on MobileNet 0.25 at 128 pixels, with the settings of its scripts.

The argument is JSON: a `stage` (head, all or eval), `datasetDir`, `checkpoint`, `trainDir`, `examples` and `seed`.
"""

import json
import sys

import tensorflow.compat.v1 as tf
import tf_slim as slim
from slim_nets import mobilenet_v1_025
from tensorflow.python.ops import control_flow_ops

# TF-Slim's image decoder looks for these where an older TensorFlow had them.
control_flow_ops.case, control_flow_ops.cond = tf.case, tf.cond

SIZE, CLASSES, HEAD = 128, 5, "MobilenetV1/Logits"
STAGES = {"head": (1000, 0.01), "all": (500, 0.0001)}
job = json.loads(sys.argv[1])
tf.set_random_seed(job["seed"])


def examples(split, **reading):
    features = {
        "image/encoded": tf.FixedLenFeature((), tf.string),
        "image/format": tf.FixedLenFeature((), tf.string),
        "image/class/label": tf.FixedLenFeature((), tf.int64),
    }
    handlers = {"image": slim.tfexample_decoder.Image(), "label": slim.tfexample_decoder.Tensor("image/class/label")}
    decoder = slim.tfexample_decoder.TFExampleDecoder(features, handlers)
    shards = f"{job['datasetDir']}/flowers_{split}_*.tfrecord"
    dataset = slim.dataset.Dataset(shards, tf.TFRecordReader, decoder, job["examples"], {})
    image, label = slim.dataset_data_provider.DatasetDataProvider(dataset, **reading).get(["image", "label"])
    return tf.image.convert_image_dtype(image, tf.float32), label


def resized(image):
    return tf.reshape(tf.image.resize_bilinear(image[None], [SIZE, SIZE]), [SIZE, SIZE, 3])


def train():
    steps, rate = STAGES[job["stage"]]
    image, label = examples("train", num_readers=4, common_queue_capacity=640, common_queue_min=320)
    whole = tf.constant([[[0.0, 0.0, 1.0, 1.0]]])
    corner, extent, _ = tf.image.sample_distorted_bounding_box(
        tf.shape(image), whole, min_object_covered=0.1, aspect_ratio_range=(0.75, 1.33), area_range=(0.05, 1.0)
    )
    image = tf.image.random_flip_left_right(resized(tf.slice(image, corner, extent)))
    image = tf.image.random_saturation(tf.image.random_brightness(image, 32 / 255), 0.5, 1.5)
    batch = tf.train.batch([2 * tf.clip_by_value(image, 0, 1) - 1, label], 32, num_threads=4, capacity=160)
    images, labels = slim.prefetch_queue.prefetch_queue(batch, capacity=2).dequeue()

    slim.losses.softmax_cross_entropy(mobilenet_v1_025(images, CLASSES, True), tf.one_hot(labels, CLASSES))
    head = [HEAD] if job["stage"] == "head" else []
    restored = [v for v in slim.get_model_variables() if not v.op.name.startswith(tuple(head))]
    train_op = slim.learning.create_train_op(
        slim.losses.get_total_loss(),
        tf.train.RMSPropOptimizer(rate, decay=0.9, momentum=0.9, epsilon=1.0),
        variables_to_train=tf.trainable_variables(*head),
    )
    start = slim.assign_from_checkpoint_fn(job["checkpoint"], restored)
    slim.learning.train(train_op, job["trainDir"], init_fn=start, number_of_steps=steps, log_every_n_steps=100)
    return {"checkpoint": tf.train.latest_checkpoint(job["trainDir"])}


def evaluate():
    # One thread and a batch size that divides the split, so that each example counts once, as it does in slimts.
    image, label = examples("validation", shuffle=False, common_queue_capacity=100, common_queue_min=50)
    images, labels = tf.train.batch([2 * resized(tf.image.central_crop(image, 0.875)) - 1, label], 50)
    accuracy, update = tf.metrics.accuracy(labels, tf.argmax(mobilenet_v1_025(images, CLASSES, False), 1))
    measured = slim.evaluation.evaluate_once(
        "", job["checkpoint"], job["trainDir"], num_evals=job["examples"] // 50, eval_op=update, final_op=accuracy
    )
    return {"accuracy": float(measured)}


print(json.dumps(evaluate() if job["stage"] == "eval" else train()))

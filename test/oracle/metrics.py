"""Feeds batches to tf_slim's metrics, and gives the value after each."""
from tf_slim.metrics import classification, metric_ops
from tensorflow.python.ops import metrics_impl

from drawn import answer, array, flat, in_graph, is_drawn, snake, tf

# These take no single weight.
PER_ELEMENT = ('streaming_confusion_matrix', 'streaming_mean_iou', 'cohen_kappa')


def streaming_confusion_matrix(predictions, labels, num_classes, weights=None):
    return metrics_impl._streaming_confusion_matrix(labels, predictions, num_classes, weights)


def streaming_f1(predictions, labels, weights=None):
    precision, first = metric_ops.streaming_precision(predictions, labels, weights)
    recall, second = metric_ops.streaming_recall(predictions, labels, weights)
    return tf.div_no_nan(2 * precision * recall, precision + recall), [first, second]


@in_graph
def solve(case, session):
    name = snake(case['name'])
    metric = globals().get(name) or getattr(metric_ops, name, None) or getattr(classification, name)
    feeds = {}

    def placed(key, value):
        if key == 'weights' and not is_drawn(value) and name in PER_ELEMENT:
            return tf.fill(tf.shape(feeds[0]), value)
        if not is_drawn(value):
            return tf.constant(value) if key == 'weights' else value
        shape = value['shape'] if case['fixed'] else [None, *value['shape'][1:]]
        feeds[key] = tf.placeholder(value['dtype'], shape)
        wide = tf.cast(feeds[key], tf.int64) if value['dtype'] == 'int32' else feeds[key]
        if not value.get('padded'):
            return wide
        kept = tf.where(wide >= 0)
        return tf.SparseTensor(kept, tf.gather_nd(wide, kept), tf.shape(wide, out_type=tf.int64))

    first = case['batches'][0]
    args = [placed(i, arg) for i, arg in enumerate(first['args'])]
    value, update = metric(*args, **{snake(key): placed(key, option) for key, option in first['options'].items()})
    session.run(tf.local_variables_initializer())
    values = []
    for batch in case['batches']:
        given = {**dict(enumerate(batch['args'])), **batch['options']}
        session.run(update, {tensor: array(given[key]) for key, tensor in feeds.items()})
        values.append(flat(session.run(value)))
    return values


answer(solve)

"""What TF-Slim lacks, written from the papers with TensorFlow's own ops."""
import numpy as np
import tensorflow.compat.v1 as tf
import tf_slim as slim


def orthogonal_regularizer(scale):
    def penalty(weights):
        matrix = tf.reshape(weights, [-1, weights.shape[-1]])
        return scale * tf.nn.l2_loss(tf.transpose(matrix) @ matrix - tf.eye(int(weights.shape[-1])))
    return penalty


def spectral_norm(weights, iterations=1):
    matrix = tf.reshape(weights, [-1, weights.shape[-1]])
    with tf.variable_scope('SpectralNorm'):
        stored = tf.get_variable('u', [1, weights.shape[-1]], trainable=False)
    u = stored
    for _ in range(iterations):
        v = tf.stop_gradient(tf.nn.l2_normalize(u @ tf.transpose(matrix)))
        u = tf.stop_gradient(tf.nn.l2_normalize(v @ matrix))
    result = weights / tf.reshape(v @ matrix @ tf.transpose(u), [])
    with tf.control_dependencies([result]):
        tf.add_to_collection(tf.GraphKeys.UPDATE_OPS, stored.assign(u))
    return result


_spectral_norm = spectral_norm


def _weights(shape, spectral_norm=False, weights_regularizer=None):
    weights = tf.get_variable('weights', shape, regularizer=weights_regularizer)
    return _spectral_norm(weights) if spectral_norm else weights


def _finish(y, activation_fn=None, normalizer_fn=None, biases=True):
    if normalizer_fn:
        y = normalizer_fn(y)
    elif biases:
        y += tf.get_variable('biases', y.shape[-1:], initializer=tf.zeros_initializer())
    return activation_fn(y) if activation_fn else y


def _conv(x, depth, kernel, scope, stride=1, rate=1, padding='SAME', pad_type='zero', activation_fn=None,
          normalizer_fn=None, biases=True, **weighted):
    with tf.variable_scope(scope):
        if padding != 'VALID':
            sides = []
            for length in x.shape.as_list()[1:3]:
                same = max((-(-length // stride) - 1) * stride + (kernel - 1) * rate + 1 - length, 0)
                sides.append([same // 2, same - same // 2] if padding == 'SAME' else [padding, padding])
            x = tf.pad(x, [[0, 0], *sides, [0, 0]], 'REFLECT' if pad_type == 'reflect' else 'CONSTANT')
        weights = _weights([kernel, kernel, x.shape[-1], depth], **weighted)
        y = tf.nn.convolution(x, weights, 'VALID', [stride] * 2, [rate] * 2)
        return _finish(y, activation_fn, normalizer_fn, biases)


def _deconv(x, depth, kernel, scope, stride=1, activation_fn=None, normalizer_fn=None, pad_type=None, **weighted):
    with tf.variable_scope(scope):
        batch, height, width, channels = x.shape.as_list()
        weights = _weights([kernel, kernel, depth, channels], **weighted)
        y = tf.nn.conv2d_transpose(x, weights, [batch, height * stride, width * stride, depth], stride, 'SAME')
        return _finish(y, activation_fn, normalizer_fn)


def _dense(x, depth, scope, activation_fn=None, pad_type=None, **weighted):
    with tf.variable_scope(scope, reuse=tf.AUTO_REUSE):
        return _finish(x @ _weights([x.shape[-1], depth], **weighted), activation_fn)


EXTENDED = {
    'conv2d': lambda *args, **options: _conv(*args, 'Conv', activation_fn=tf.nn.relu, **options),
    'conv2dTranspose': lambda *args, **options: _deconv(*args, 'Conv2d_transpose', activation_fn=tf.nn.relu, **options),
    'fullyConnected': lambda *args, **options: _dense(*args, 'fully_connected', tf.nn.relu, **options),
}


def partial_conv2d(x, depth, kernel, mask=None, stride=1, padding='SAME', **weighted):
    with tf.variable_scope('PartialConv'):
        mask = tf.ones_like(x[..., :1]) if mask is None else mask
        ones = np.ones([kernel, kernel, int(mask.shape[-1]), 1], np.float32)
        seen = tf.nn.conv2d(mask, ones, stride, padding)
        y = tf.nn.conv2d(x * mask, _weights([kernel, kernel, x.shape[-1], depth], **weighted), stride, padding)
        return tf.nn.relu(_finish(y * tf.div_no_nan(float(ones.size), seen)) * tf.sign(seen))


def _residual(scope, resize, stride):
    def block(x, depth, kernel_size=3, hidden_activation_fn=tf.nn.relu, normalizer_fn=slim.batch_norm, **shared):
        with tf.variable_scope(scope):
            y = resize(x, depth, kernel_size, 'conv1', stride, activation_fn=hidden_activation_fn,
                       normalizer_fn=normalizer_fn, **shared)
            y = _conv(y, depth, kernel_size, 'conv2', normalizer_fn=normalizer_fn, **shared)
            if stride > 1 or x.shape[-1] != depth:
                x = resize(x, depth, kernel_size if stride > 1 else 1, 'shortcut', stride, **shared)
            return x + y
    return block


residual_block = _residual('ResidualBlock', _conv, 1)
residual_block_up = _residual('ResidualBlockUp', _deconv, 2)
residual_block_down = _residual('ResidualBlockDown', _conv, 2)


def dense_block(x, growth, num_layers, hidden_activation_fn=tf.nn.relu, **shared):
    for i in range(num_layers):
        with tf.variable_scope(f'DenseBlock/layer{i + 1}'):
            y = _conv(hidden_activation_fn(slim.batch_norm(x)), 4 * growth, 1, 'bottleneck', biases=False, **shared)
            y = _conv(hidden_activation_fn(slim.batch_norm(y)), growth, 3, 'conv', biases=False, **shared)
            x = tf.concat([x, y], 3)
    return x


def residual_dense_block(x, growth, num_layers, residual_scale=1, hidden_activation_fn=tf.nn.relu, **shared):
    with tf.variable_scope('ResidualDenseBlock'):
        parts = [x]
        for i in range(num_layers):
            scope = f'layer{i + 1}/conv'
            parts.append(_conv(tf.concat(parts, 3), growth, 3, scope, activation_fn=hidden_activation_fn, **shared))
        return x + residual_scale * _conv(tf.concat(parts, 3), x.shape[-1], 1, 'fusion', **shared)


def self_attention(x, ratio=8, pool=False, **shared):
    channels = int(x.shape[-1])
    shrink = (lambda y: tf.nn.max_pool2d(y, 2, 2, 'SAME')) if pool else tf.identity
    with tf.variable_scope('SelfAttention'):
        query = _conv(x, max(channels // ratio, 1), 1, 'query', **shared)
        key = shrink(_conv(x, max(channels // ratio, 1), 1, 'key', **shared))
        value = shrink(_conv(x, channels // 2 if pool else channels, 1, 'value', **shared))
        scores = tf.exp(tf.einsum('nijc,nklc->nijkl', query, key))
        attended = tf.einsum('nijkl,nklc->nijc', scores / tf.reduce_sum(scores, [3, 4], True), value)
        output = _conv(attended, channels, 1, 'output', **shared)
        return x + tf.get_variable('gamma', [], initializer=tf.zeros_initializer()) * output


def _excite(statistics, ratio, shared):
    channels = int(statistics.shape[-1])
    hidden = _dense(statistics, max(channels // ratio, 1), 'reduce', tf.nn.relu, **shared)
    return _dense(hidden, channels, 'expand', **shared)[:, None, None, :]


def squeeze_excitation(x, ratio=16, **shared):
    with tf.variable_scope('SqueezeExcitation'):
        return x * tf.sigmoid(_excite(tf.reduce_mean(x, [1, 2]), ratio, shared))


def cbam(x, ratio=16, kernel_size=7, **shared):
    with tf.variable_scope('CBAM'):
        x *= tf.sigmoid(sum(_excite(pool(x, [1, 2]), ratio, shared) for pool in (tf.reduce_mean, tf.reduce_max)))
        maps = tf.stack([tf.reduce_mean(x, 3), tf.reduce_max(x, 3)], 3)
        return x * _conv(maps, 1, kernel_size, 'spatial', activation_fn=tf.sigmoid, biases=False, **shared)


def pixel_norm(x, epsilon=1e-8):
    return x / tf.sqrt(tf.reduce_mean(x * x, -1, True) + epsilon)


def up_sample(x, factor=2, method='nearest'):
    if method == 'nearest':
        return tf.repeat(tf.repeat(x, factor, 1), factor, 2)
    return tf.compat.v2.image.resize(x, [length * factor for length in x.shape.as_list()[1:3]])


def down_sample(x, factor=2, method='average'):
    return x[:, ::factor, ::factor] if method == 'nearest' else tf.nn.avg_pool2d(x, factor, factor, 'SAME')


def _global(reduce):
    return lambda x, keep_dims=False: reduce(x, list(range(1, len(x.shape) - 1)), keep_dims)


global_avg_pool, global_max_pool, global_sum_pool = map(_global, (tf.reduce_mean, tf.reduce_max, tf.reduce_sum))
pixel_shuffle, pixel_unshuffle, local_response_norm = tf.depth_to_space, tf.space_to_depth, tf.nn.lrn

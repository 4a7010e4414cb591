"""Values and gradients of tf_slim's losses, and of the papers' formulas where slim has none."""
from tf_slim.losses import loss_ops, metric_learning

from drawn import answer, constant, flat, in_graph, snake, tf

mean, relu = tf.reduce_mean, tf.nn.relu


def cross_entropy(scores, label):
    return mean(tf.nn.sigmoid_cross_entropy_with_logits(labels=tf.zeros_like(scores) + label, logits=scores))


def discriminator_loss(real, fake, type, relativistic):
    if relativistic:
        real, fake = real - mean(fake), fake - mean(real)
    return {
        'standard': cross_entropy(real, 1.0) + cross_entropy(fake, 0.0),
        'leastSquares': mean((real - 1) ** 2) + mean((fake + (1 if relativistic else 0)) ** 2),
        'hinge': mean(relu(1 - real)) + mean(relu(1 + fake)),
        'wasserstein': mean(fake) - mean(real),
    }[type]


def generator_loss(real, fake, type, relativistic):
    if relativistic:
        return discriminator_loss(fake, real, type, True)
    return {'standard': cross_entropy(fake, 1.0), 'leastSquares': mean((fake - 1) ** 2)}.get(type, -mean(fake))


def gradient_penalty(kernel, real, fake, mix, weight, target, one_sided):
    between = real + mix[:, None] * (fake - real)
    slopes = tf.norm(tf.gradients(tf.tanh(tf.matmul(between, kernel)), between)[0], axis=1)
    return weight * mean((relu(slopes - target) if one_sided else slopes - target) ** 2)


def dice_loss(predictions, labels, smooth):
    total = lambda x: tf.reduce_sum(tf.reshape(x, [x.shape[0], -1]), 1)
    return 1 - mean((2 * total(predictions * labels) + smooth) / (total(predictions) + total(labels) + smooth))


def kl_loss(mu, log_variance):
    posterior = tf.distributions.Normal(mu, tf.exp(log_variance / 2))
    return mean(tf.reduce_sum(tf.distributions.kl_divergence(posterior, tf.distributions.Normal(0.0, 1.0)), 1))


def huber_loss(predictions, labels, delta, weights=1.0):
    each = tf.losses.huber_loss(labels, predictions, delta=delta, reduction=tf.losses.Reduction.NONE)
    return loss_ops.compute_weighted_loss(each, weights)


@in_graph
def solve(case, session):
    name = snake(case['name'])
    loss = globals().get(name) or getattr(loss_ops, name, None) or getattr(metric_learning, name)
    args = [constant(arg) for arg in case['args']]
    value = loss(*args, **{snake(key): constant(option) for key, option in case['options'].items()})
    gradients = tf.gradients(value, [args[i] for i in case['wrt']])
    return [flat(x) for x in session.run([value, *gradients])]


answer(solve)

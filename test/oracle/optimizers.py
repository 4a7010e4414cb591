"""Runs tf_slim's train op on a small regression, and gives the losses and every variable afterwards."""
import tf_keras
import tf_slim as slim

from drawn import answer, array, constant, flat, in_graph, snake, tf

train = tf.train


def schedule(name, rate, step, decay_steps=None, warmup_steps=0, decay_factor=0, staircase=0, end_learning_rate=0, power=1):
    decayed = {
        'fixed': lambda: tf.constant(rate),
        'exponential': lambda: train.exponential_decay(rate, step, decay_steps, decay_factor, staircase),
        'polynomial': lambda: train.polynomial_decay(rate, step, decay_steps, end_learning_rate, power),
        'cosine': lambda: train.cosine_decay(rate, step, decay_steps, end_learning_rate / rate),
    }[name]()
    return tf.minimum(decayed, rate * tf.cast(step, tf.float32) / warmup_steps) if warmup_steps else decayed


OPTIMIZERS = {
    'sgd': train.GradientDescentOptimizer,
    'momentum': train.MomentumOptimizer,
    'rmsprop': train.RMSPropOptimizer,
    'adam': train.AdamOptimizer,
    'adagrad': train.AdagradOptimizer,
    'adadelta': train.AdadeltaOptimizer,
    'ftrl': lambda rate, l1, l2, **rest: train.FtrlOptimizer(
        rate, l1_regularization_strength=l1, l2_regularization_strength=l2, **rest),
}


def keywords(options):
    return {snake(key): value for key, value in options.items()}


def loss_of(case, w, b):
    return tf.reduce_mean((tf.tanh(tf.matmul(constant(case['x']), w) + b) - constant(case['y'])) ** 2)


def solve_with_keras(case):
    """TF-Slim has no AdamW."""
    settings = [case['options'][key] for key in ('weightDecay', 'beta1', 'beta2', 'epsilon')]
    optimizer = tf_keras.optimizers.AdamW(case['rate'], *settings, jit_compile=False)
    w, b = (tf.Variable(array(case[name])) for name in 'wb')
    losses = []
    for _ in range(case['steps']):
        with tf.GradientTape() as tape:
            losses.append(loss_of(case, w, b))
        optimizer.apply_gradients(zip(tape.gradient(losses[-1], [w, b]), [w, b]))
    return {'losses': flat(losses), 'variables': {'w': flat(w.numpy()), 'b': flat(b.numpy())}}


@in_graph
def solve(case, session):
    step = train.get_or_create_global_step()
    w, b = (tf.get_variable(name, initializer=array(case[name]), use_resource=True) for name in 'wb')
    loss = loss_of(case, w, b)
    rate = schedule(case['schedule'], case['rate'], step, **keywords(case['scheduleOptions']))
    optimizer = OPTIMIZERS[case['name']](rate, **keywords(case['options']))
    extras = case['extras']
    train_op = slim.learning.create_train_op(
        loss, optimizer, clip_gradient_norm=extras['clipGradientNorm'], gradient_multipliers=extras.get('gradientMultipliers'))
    count = tf.placeholder(tf.int64, [])
    averaging = tf.no_op()
    if extras['movingAverageDecay']:
        averaging = train.ExponentialMovingAverage(extras['movingAverageDecay'], count).apply([w, b])
    session.run(tf.global_variables_initializer())
    rates, losses = [], []
    for done in range(case['steps']):
        rates.append(session.run(rate))
        losses.append(session.run(train_op))
        session.run(averaging, {count: done})
    variables = {variable.op.name: flat(session.run(variable)) for variable in tf.global_variables()}
    return {'losses': flat(losses), 'rates': flat(rates), 'variables': variables}


answer(lambda case: solve_with_keras(case) if case['name'] == 'adamw' else solve(case))

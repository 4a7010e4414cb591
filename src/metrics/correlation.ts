import * as ops from '../graph/ops/index.js';
import type { Tensor } from '../graph/tensor.js';
import { floats, weightsFor } from '../losses/weights.js';
import { aligned, folded, type MetricOptions, type StreamingMetric, type Totals } from './streaming.js';

type Moment = 'count' | 'meanX' | 'meanY' | 'xx' | 'xy' | 'yy';

/** Merges centred sums batch by batch (Chan, Golub and LeVeque, 1979), which raw sums of squares would lose. */
function fromMoments(
  name: string,
  [predictions, labels]: readonly [Tensor, ops.TensorLike],
  options: MetricOptions,
  result: (moments: Totals<Moment>) => Tensor,
): StreamingMetric {
  return folded<Moment>(name, options, () => {
    const [x, y] = aligned(predictions, labels).map((values) => ops.cast(values, 'float64'));
    const weights = ops.cast(weightsFor(x, options.weights), 'float64');
    const sum = (values: Tensor): Tensor => ops.reduceSum(ops.mul(values, weights));
    const added = ops.reduceSum(weights);

    const next = (old: Totals<Moment>): Totals<Moment> => {
      const count = ops.add(old.count, added);
      const share = ops.divNoNan(added, count);
      const centre = (values: Tensor, oldMean: Tensor) => {
        const mean = ops.divNoNan(sum(values), added);
        const shift = ops.sub(mean, oldMean);
        return { residuals: ops.sub(values, mean), shift, mean: ops.add(oldMean, ops.mul(shift, share)) };
      };
      const [a, b] = [centre(x, old.meanX), centre(y, old.meanY)];
      const merged = (total: Tensor, p: typeof a, q: typeof a): Tensor => {
        const between = ops.mul(ops.mul(p.shift, q.shift), ops.mul(old.count, share));
        return ops.add(total, ops.add(sum(ops.mul(p.residuals, q.residuals)), between));
      };
      const [xx, xy, yy] = [merged(old.xx, a, a), merged(old.xy, a, b), merged(old.yy, b, b)];
      return { count, meanX: a.mean, meanY: b.mean, xx, xy, yy };
    };
    return {
      shapes: { count: [], meanX: [], meanY: [], xx: [], xy: [], yy: [] },
      next,
      result: (moments) => {
        const value = floats(result(moments));
        return ops.where(ops.greater(moments.count, 1), value, ops.constant(Number.NaN));
      },
    };
  });
}

/** The sample covariance. Weights count as repeats. It is NaN until more than one value has been seen. */
export function streamingCovariance(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: MetricOptions = {},
): StreamingMetric {
  return fromMoments('covariance', [predictions, labels], options, ({ xy, count }) => ops.div(xy, ops.sub(count, 1)));
}

/** Pearson's r. It is NaN until both sides have varied. */
export function streamingPearsonCorrelation(
  predictions: Tensor,
  labels: ops.TensorLike,
  options: MetricOptions = {},
): StreamingMetric {
  return fromMoments('pearson_r', [predictions, labels], options, ({ xx, xy, yy }) =>
    ops.div(xy, ops.mul(ops.sqrt(xx), ops.sqrt(yy))),
  );
}

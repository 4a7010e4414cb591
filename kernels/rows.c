#include "rows.h"
#include "pool.h"
#include <stdlib.h>

typedef double sum_vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

/** What map_rows moves at a time: half of a first-level cache. */
enum { CHUNK_FLOATS = 4096 };

/**
 * EACH_VECTOR of each row `i`. Narrow rows go column by column, so that the inner loop is a long one, and `for_column`
 * runs outside it.
 */
#define EACH_ROW(count, width, for_column, ...)                                                                        \
  do {                                                                                                                 \
    if ((width) <= 2 * LANES)                                                                                          \
      EACH_VECTOR(width, for_column; UNROLLED_BY(2) for (long i = 0; i < (count); i++) { __VA_ARGS__; });              \
    else                                                                                                               \
      for (long i = 0; i < (count); i++) EACH_VECTOR(width, for_column; __VA_ARGS__);                                  \
  } while (0)

INLINE vec floor_of(Activation activation) { return splat(activation == RELU || activation == RELU6 ? 0 : -INFINITY); }
INLINE vec ceiling_of(Activation activation) { return splat(activation == RELU6 ? 6 : INFINITY); }

/** x Φ(x) = max(x, 0) - |x| Φ(-|x|). The polynomial is a minimax fit of log2 Φ(-t), and leaves an error of 2e-8. */
INLINE vec gelu(vec x) {
  static const float terms[] = {3.373739987e-05f,  -1.612919508e-04f, -1.917078487e-04f, 7.126870405e-03f,
                                -5.253361647e-02f, -4.591982806e-01f, -1.151106042e+00f, -1};
  vec t = at_most((vec)((ivec)x & INT32_MAX), splat(14)), p = splat(-2.334912632e-06f);
  UNROLLED for (int i = 0; i < 8; i++)
    p = madd(p, t, splat(terms[i]));
  return madd(-t, power_of_two(p), at_least(x, splat(0)));
}

/** x (1 + tanh u) / 2 = x / (1 + exp(-2u)), with u = √(2/π) (x + 0.044715 x³). */
INLINE vec gelu_tanh(vec x) {
  const float factor = -2 * 0.7978845608028654 * M_LOG2E;
  vec power = x * madd(x * x, splat(factor * 0.044715f), splat(factor));
  return x / (1 + power_of_two(at_most(power, splat(127))));
}

void read_rows(const Source *source, long row, long count, long first, long width, float *to, long stride) {
  const long channels = source->channels, step = source->stride;
  const float *from = source->data + row * step + first;
  if (is_plain(source)) {
    EACH_ROW(count, width, , store(to + i * stride + c, load_n(from + i * step + c, n)));
    return;
  }
  const float *norm = source->norm + first;
#define CHANNELS(name, table, row) const vec name = load_n(table + row * channels + c, n);
  if (source->slopes) {
    const float *y = source->y + row * channels + first, *slopes = source->slopes + first;
#define SLOPES CHANNELS(base, slopes, MEAN_GRADIENT) CHANNELS(slope, slopes, SLOPE)
    EACH_ROW(count, width, CHANNELS(mean, norm, MEAN) CHANNELS(scale, norm, SCALE) SLOPES, {
      vec v = madd(mean - load_n(y + i * channels + c, n), slope, load_n(from + i * step + c, n) - base);
      store(to + i * stride + c, v * scale);
    });
    return;
  }
  const vec floor = floor_of(source->activation), ceiling = ceiling_of(source->activation);
  EACH_ROW(count, width, CHANNELS(mean, norm, MEAN) CHANNELS(scale, norm, SCALE) CHANNELS(offset, norm, OFFSET), {
    vec v = madd(load_n(from + i * step + c, n) - mean, scale, offset);
    store(to + i * stride + c, at_most(at_least(v, floor), ceiling));
  });
}

bool open_sink(Sink *sink, long parts) {
  if (!sink->has_sums) return true;
  sink->parts = parts;
  sink->sums = calloc(most(1, parts * 2 * padded(sink->channels)), sizeof(double));
  return sink->sums;
}

/** The steps from the bias to the mask. `at` is where the first row starts in a tensor of the sink's channels. */
INLINE void finish(Sink sink, const Activation activation, long at, long count, long first, long width,
                   const float *from, long stride, float *to, long to_stride) {
  const vec floor = floor_of(activation), ceiling = ceiling_of(sink.activation), top = ceiling_of(sink.gate);
  for (long i = 0; i < count; i++, at += sink.channels)
    EACH_VECTOR(width, {
      vec v = load(from + i * stride + c);
      if (sink.bias) v += load_n(sink.bias + first + c, n);
      if (activation == GELU) v = gelu(v);
      if (activation == GELU_TANH) v = gelu_tanh(v);
      if (sink.scale) v *= load_n(sink.scale + first + c, n);
      if (sink.addend) v += load_n(sink.addend + at + c, n);
      if (activation == RELU) v = at_most(at_least(v, floor), ceiling);
      if (sink.mask) {
        vec passed = load_n(sink.mask + at + c, n);
        v = only((passed > 0) & (passed < top), v);
      }
      store_n(to + i * to_stride + c, v, n);
    });
}

INLINE void add_to_sums(double *to, vec v) { *(sum_vec *)to += __builtin_convertvector(v, sum_vec); }

/** Floats sum the distances from a typical value, which a large mean does not blur. Doubles do the rest. */
static void sum_moments(long count, long width, const float *from, long stride, double *sums, double *squares) {
  for (long c = 0; c < width; c += LANES) {
    const float *column = from + c;
    vec pivot = {0}, sum[2] = {{0}}, square[2] = {{0}};
    UNROLLED for (int i = 1; i < 8; i += 2)
      pivot += load(column + count * i / 8 * stride) * 0.25f;
    for (long i = 0; i < count; i += 2) {
      UNROLLED for (int j = 0; j < 2; j++)
        if (i + j < count) {
          vec away = load(column + (i + j) * stride) - pivot;
          sum[j] += away;
          square[j] = madd(away, away, square[j]);
        }
    }
    sum_vec p = __builtin_convertvector(pivot, sum_vec), s = __builtin_convertvector(sum[0] + sum[1], sum_vec);
    sum_vec total = s + p * (double)count;
    *(sum_vec *)(sums + c) += total;
    *(sum_vec *)(squares + c) += __builtin_convertvector(square[0] + square[1], sum_vec) + p * (s + total);
  }
}

INLINE void sum_gradients(const Sink *sink, const bool gates, long at, long count, long first, long width, float *from,
                          long stride, double *sums, double *products) {
  const long channels = sink->channels;
  const float *norm = sink->norm + first, *y = sink->y + at;
  const vec top = ceiling_of(sink->gate);
  EACH_VECTOR(width, {
    vec mean = load_n(norm + c, n), scale = load_n(norm + SCALE * channels + c, n);
    vec offset = load_n(norm + OFFSET * channels + c, n), sum = {0}, product = {0};
    for (long i = 0; i < count; i++) {
      vec away = load_n(y + i * channels + c, n) - mean, g = load(from + i * stride + c);
      if (gates) {
        vec normalized = madd(away, scale, offset);
        store(from + i * stride + c, g = only((normalized > 0) & (normalized < top), g));
      }
      sum += g;
      product += g * away;
    }
    add_to_sums(sums + c, sum);
    add_to_sums(products + c, product);
  });
}

void write_rows(const Sink *sink, long part, long row, long count, long first, long width, float *from, long stride) {
  const long at = row * sink->channels + first, step = sink->stride;
  float *out = sink->data ? sink->data + row * step + first : NULL;
  if (sink->bias || sink->scale || sink->addend || sink->activation || sink->mask) {
    float *to = sink->has_sums ? from : out;
    long to_stride = sink->has_sums ? stride : step;
#define FINISH(activation) finish(*sink, activation, at, count, first, width, from, stride, to, to_stride)
    if (sink->activation == LINEAR) FINISH(LINEAR);
    else if (sink->activation == GELU) FINISH(GELU);
    else if (sink->activation == GELU_TANH) FINISH(GELU_TANH);
    else FINISH(RELU);
    if (!sink->has_sums) return;
  }
  if (sink->has_sums) {
    double *sums = sink->sums + part * 2 * padded(sink->channels) + first, *second = sums + padded(sink->channels);
    if (!sink->y) sum_moments(count, width, from, stride, sums, second);
    else if (sink->gate && !sink->mask) sum_gradients(sink, true, at, count, first, width, from, stride, sums, second);
    else sum_gradients(sink, false, at, count, first, width, from, stride, sums, second);
  }
  if (!out) return;
  EACH_ROW(count, width, , store_n(out + i * step + c, load(from + i * stride + c), n));
}

typedef struct {
  const Source *source;
  const Sink *sink;
  long rows, chunk, parts;
} Mapping;

static void map_part(const void *job, long part, float *scratch) {
  const Mapping *m = job;
  const long width = m->source->channels, end = m->rows * (part + 1) / m->parts;
  for (long row = m->rows * part / m->parts; row < end; row += m->chunk) {
    long count = least(m->chunk, end - row);
    read_rows(m->source, row, count, 0, width, scratch, padded(width));
    write_rows(m->sink, part, row, count, 0, width, scratch, padded(width));
  }
}

bool map_rows(int threads, long rows, const Source *source, Sink *sink) {
  long width = padded(source->channels), chunk = most(sink->has_sums ? 8 : 1, CHUNK_FLOATS / width);
  Mapping m = {source, sink, rows, chunk, least(MAX_PARTS, divide_up(rows, 4 * chunk))};
  return open_sink(sink, m.parts) && run_tasks(threads, m.parts, chunk * width, map_part, &m);
}

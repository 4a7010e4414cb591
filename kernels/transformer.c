#include "transformer.h"
#include "pool.h"
#include "product.h"

/** The rows of one task of a layer norm, and the queries whose scores are held at a time. */
enum { NORM_CHUNK = 32, STRIP = 4 * TILE_ROWS };

typedef struct {
  long rows, width;
  const float *x, *gamma, *beta;
  float epsilon, *y;
} Norm;

static void normalize_chunk(const void *job, long chunk, float *scratch) {
  const Norm p = *(const Norm *)job;
  for (long row = chunk * NORM_CHUNK; row < least(p.rows, (chunk + 1) * NORM_CHUNK); row++) {
    const float *x = p.x + row * p.width;
    vec sum = {0}, squares = {0};
    EACH_VECTOR(p.width, sum += load_n(x + c, n));
    const vec mean = splat(sum_of_lanes(sum) / p.width);
    float means[LANES];
    store(means, mean);
    EACH_VECTOR(p.width, {
      vec away = load_n(x + c, n) - load_n(means, n);
      squares += away * away;
    });
    const float factor = 1 / sqrtf(sum_of_lanes(squares) / p.width + p.epsilon);
    EACH_VECTOR(p.width, {
      vec v = madd((load_n(x + c, n) - mean) * factor, load_n(p.gamma + c, n), load_n(p.beta + c, n));
      store_n(p.y + row * p.width + c, v, n);
    });
  }
}

bool layer_norm(int threads, long rows, long width, const float *x, const float *gamma, const float *beta,
                float epsilon, float *y) {
  return run_tasks(threads, divide_up(rows, NORM_CHUNK), 0, normalize_chunk,
                   &(Norm){rows, width, x, gamma, beta, epsilon, y});
}

typedef struct {
  long tokens, heads, size;
  const float *qkv;
  float *y;
} Attention;

/** Turns a query's scores into weights, and gives their sum. */
static float weigh(float *scores, long tokens, float scale) {
  for (long i = tokens; i < padded(tokens); i++) scores[i] = -INFINITY;
  vec highest = splat(-INFINITY), sum = {0};
  for (long i = 0; i < tokens; i += LANES) highest = at_least(highest, load(scores + i));
  float top = highest[0];
  UNROLLED for (int i = 1; i < LANES; i++)
    top = highest[i] > top ? highest[i] : top;
  for (long i = 0; i < tokens; i += LANES) {
    vec weight = power_of_two((load(scores + i) - top) * scale);
    store(scores + i, weight);
    sum += weight;
  }
  return sum_of_lanes(sum);
}

static void attend_head(const void *job, long index, float *scratch) {
  const Attention *p = job;
  const long tokens = p->tokens, size = p->size, width = p->heads * size, stride = spread(tokens);
  const long image = index / p->heads, head = index % p->heads;
  const float *from = p->qkv + image * tokens * 3 * width + head * size, scale = M_LOG2E / sqrt(size);
  float *keys = scratch, *values = keys + size * round_up(tokens, PANEL);
  float *scores = values + tokens * round_up(size, PANEL), *mixed = scores + STRIP * stride, sums[STRIP];
  pack_transposed(size, tokens, from + width, 3 * width, keys, size * PANEL);
  pack_panels(tokens, size, from + 2 * width, 3 * width, values, tokens * PANEL);
  for (long first = 0; first < tokens; first += STRIP) {
    const long count = least(STRIP, tokens - first);
    for (long i = 0; i < count; i++)
      EACH_VECTOR(size, store(mixed + i * padded(size) + c, load_n(from + (first + i) * 3 * width + c, n)));
    multiply(count, tokens, size, (Left){mixed, padded(size), 1}, (Right){keys, size * PANEL, PANEL},
             (Out){scores, stride}, NULL);
    for (long i = 0; i < count; i++) sums[i] = weigh(scores + i * stride, tokens, scale);
    multiply(count, size, tokens, (Left){scores, stride, 1}, (Right){values, tokens * PANEL, PANEL},
             (Out){mixed, padded(size)}, NULL);
    for (long i = 0; i < count; i++) {
      float *to = p->y + (image * tokens + first + i) * width + head * size, factor = 1 / sums[i];
      EACH_VECTOR(size, store_n(to + c, load(mixed + i * padded(size) + c) * factor, n));
    }
  }
}

bool attend(int threads, long images, long tokens, long heads, long size, const float *qkv, float *y) {
  long packed = size * round_up(tokens, PANEL) + tokens * round_up(size, PANEL);
  long scratch = packed + STRIP * (spread(tokens) + padded(size));
  return run_tasks(threads, images * heads, scratch, attend_head, &(Attention){tokens, heads, size, qkv, y});
}

// Matrix products of blocks that are in the cache.
#include "product.h"

/** Below this depth a tile is over too soon for fetching ahead to pay. */
enum { MIN_DEPTH_TO_FETCH = 48, LINE = 16 };

INLINE void fetch_tile(const int rows, const int vectors, const float *at, long stride) {
  UNROLLED for (int i = 0; i < rows; i++)
    UNROLLED for (int j = 0; j < vectors * LANES; j += LINE) __builtin_prefetch(at + i * stride + j, 1, 2);
}

INLINE void add_outer_product(const int rows, const int vectors, const float *a, long a_row, const float *b,
                              vec sums[][TILE_VECTORS]) {
  vec right[TILE_VECTORS];
  UNROLLED for (int j = 0; j < vectors; j++)
    right[j] = load(b + j * LANES);
  UNROLLED for (int i = 0; i < rows; i++) {
    vec left = splat(a[i * a_row]);
    UNROLLED for (int j = 0; j < vectors; j++)
      sums[i][j] = madd(left, right[j], sums[i][j]);
  }
}

INLINE void tile(const int rows, const int vectors, long depth, Left a, const float *b, long b_step, Out c,
                 const char *next, long next_step) {
  vec sums[TILE_ROWS][TILE_VECTORS];
  UNROLLED for (int i = 0; i < rows; i++)
    UNROLLED for (int j = 0; j < vectors; j++) sums[i][j] = splat(0);
  if (depth >= MIN_DEPTH_TO_FETCH) fetch_tile(rows, vectors, c.data, c.stride);
  long k = 0;
  for (; k + 1 < depth; k += 2) {
    if (vectors == TILE_VECTORS) __builtin_prefetch(next + k * next_step, 0, 2);
    add_outer_product(rows, vectors, a.data + k * a.step, a.row, b + k * b_step, sums);
    add_outer_product(rows, vectors, a.data + (k + 1) * a.step, a.row, b + (k + 1) * b_step, sums);
  }
  if (k < depth) add_outer_product(rows, vectors, a.data + k * a.step, a.row, b + k * b_step, sums);
  UNROLLED for (int i = 0; i < rows; i++)
    UNROLLED for (int j = 0; j < vectors; j++) {
      float *to = c.data + i * c.stride + j * LANES;
      store(to, c.adds ? sums[i][j] + load(to) : sums[i][j]);
    }
}

INLINE Out moved(Out c, long rows, long columns) {
  c.data += rows * c.stride + columns;
  return c;
}

/** While one panel is used, its tiles take turns to fetch the next. */
INLINE void panel(const int vectors, long rows, long depth, Left a, const float *b, long step, Out c, const char *next,
                  long next_step, Ahead *ahead) {
  const long lines = lines_for(ahead, TILE_ROWS * vectors * LANES * depth);
#define TILES(height, condition)                                                                                       \
  for (; rows >= height && (condition); rows -= height, a.data += height * a.row, next += depth * next_step) {         \
    fetch(ahead, lines);                                                                                               \
    tile(height, vectors, depth, a, b, step, c, next, next_step);                                                      \
    c = moved(c, height, 0);                                                                                           \
  }
  // Two rows alone would wait on their own sums, so eight that are left go as four and four.
  TILES(TILE_ROWS, rows != 8)
  TILES(4, true)
  TILES(2, true)
  TILES(1, true)
}

void multiply(long rows, long columns, long depth, Left a, Right b, Out c, Ahead *ahead) {
  const long next_step = b.step == PANEL ? divide_up(4 * PANEL, most(1, rows / TILE_ROWS)) : 0;
  for (long j = 0; j < columns; j += PANEL) {
    const float *from = b.data + j / PANEL * b.panel;
    const long vectors = least(TILE_VECTORS, divide_up(columns - j, LANES));
    UNROLLED for (int width = 1; width <= TILE_VECTORS; width++) {
      if (width == vectors)
        panel(width, rows, depth, a, from, b.step, moved(c, 0, j), (const char *)(from + b.panel), next_step, ahead);
    }
  }
}

void pack_panels(long depth, long columns, const float *from, long stride, float *to, long panel) {
  for (long k = 0; k < depth; k++)
    EACH_VECTOR(columns, store(to + c / PANEL * panel + k * PANEL + c % PANEL, load_n(from + k * stride + c, n)));
}

void pack_transposed(long depth, long columns, const float *from, long stride, float *to, long panel) {
  for (long j = 0; j < columns; j += LANES)
    EACH_VECTOR(depth, {
      vec square[LANES];
      UNROLLED for (int i = 0; i < LANES; i++)
        square[i] = j + i < columns ? load_n(from + (j + i) * stride + c, n) : splat(0);
      transpose(square);
      UNROLLED for (int i = 0; i < LANES; i++)
        if (i < n) store(to + j / PANEL * panel + (c + i) * PANEL + j % PANEL, square[i]);
    });
}

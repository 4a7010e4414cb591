#pragma once
#include "ahead.h"

/** Element (i, k) is at data[i * row + k * step]. */
typedef struct {
  const float *data;
  long row, step;
} Left;

/** Element (k, j) is at data[j / PANEL * panel + k * step + j % PANEL]. Rows can be read up to a whole vector. */
typedef struct {
  const float *data;
  long panel, step;
} Right;

typedef struct {
  float *data;
  long stride;
  /** Whether the product is added to what is there. */
  bool adds;
} Out;

/** As deep as a product should be for one panel to stay in the first-level cache. */
enum { DEPTH = 384 };

/**
 * c = a × b, or c += a × b, on this thread. Rows of c are written up to a whole vector. Each element is one chain of
 * multiply-adds in the order of k, so its bits do not depend on where it lies in c. `ahead`, if given, is paced in
 * multiplications.
 */
void multiply(long rows, long columns, long depth, Left a, Right b, Out c, Ahead *ahead);

/** Copies element (k, j) from from[k * stride + j] to where a Right of {to, panel, PANEL} has it. */
void pack_panels(long depth, long columns, const float *from, long stride, float *to, long panel);
/** The same from from[j * stride + k]. */
void pack_transposed(long depth, long columns, const float *from, long stride, float *to, long panel);

/** A stride for rows of this many floats that spreads them over the cache's sets. */
INLINE long spread(long floats) { return padded(floats) % 128 ? padded(floats) : padded(floats) + 16; }

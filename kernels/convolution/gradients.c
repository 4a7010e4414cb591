// Both gradients of a convolution, in one pass over its input and its output's gradient.
#include "convolution.h"
#include "patches.h"
#include "../pool.h"
#include "../product.h"

/** The length of a patch, and the outputs, that are taken at a time. */
enum { PATCH = 192, SPAN = 192, MIN_CHUNK = 16 * TILE_ROWS };

typedef struct {
  const Window *w;
  const Source *x, *dy;
  const Sink *dx;
  const float *filter;
  const FilterSink *of_filter;
  /** A task is a part of the pixels and a block of the channels. Parts are made of whole units. */
  long parts, unit, block, chunk, span, patch_stride;
  /** For each block, the filter's transpose in panels. For each block and part, its share of the filter's gradient. */
  float *transposed, *shares;
} Plan;

INLINE long transposed_floats(const Plan *p) { return round_up(taps_of(p->w) * p->block, PANEL) * p->w->outputs; }
INLINE long share_floats(const Plan *p) { return taps_of(p->w) * p->block * padded(p->w->outputs); }

static void transpose_block(const void *job, long index, float *scratch) {
  const Plan *p = job;
  const Window *w = p->w;
  const long first = index * p->block, width = least(p->block, w->channels - first), taps = taps_of(w);
  const float *rows = p->filter + first * w->outputs;
  if (taps > 1 && width < w->channels) {
    for (long tap = 0; tap < taps; tap++)
      memcpy(scratch + tap * width * w->outputs, rows + tap * w->channels * w->outputs, 4 * width * w->outputs);
    rows = scratch;
  }
  pack_transposed(w->outputs, taps * width, rows, w->outputs, p->transposed + index * transposed_floats(p),
                  w->outputs * PANEL);
}

/** Where windows overlap, a part's images start as the addend, are summed in place, and only then meet the sink. */
static void start_images(const Plan *p, long from, long to, long first, long width) {
  for (long at = from * p->w->channels + first; from < to; from++, at += p->w->channels)
    EACH_VECTOR(width, store_n(p->dx->data + at + c, p->dx->addend ? load_n(p->dx->addend + at + c, n) : splat(0), n));
}

static void finish_images(const Plan *p, long part, long from, long to, long first, long width, float *scratch) {
  Sink rest = *p->dx;
  rest.addend = NULL;
  if (!rest.mask && !rest.has_sums) return;
  const Source summed = {.data = rest.data, .channels = rest.channels, .stride = rest.stride};
  for (; from < to; from += p->chunk) {
    long count = least(p->chunk, to - from);
    read_rows(&summed, from, count, first, width, scratch, padded(width));
    write_rows(&rest, part, from, count, first, width, scratch, padded(width));
  }
}

static void back_part(const void *job, long index, float *scratch) {
  const Plan *p = job;
  const Window *w = p->w;
  const long part = index % p->parts, block = index / p->parts, first = block * p->block;
  const long width = least(p->block, w->channels - first), depth = taps_of(w) * width;
  const long units = divide_up(pixels_out(w), p->unit), area = w->height * w->width;
  const long from = units * part / p->parts, to = units * (part + 1) / p->parts;
  const long start = from * p->unit, end = least(pixels_out(w), to * p->unit), stride = spread(p->span);
  const bool scatters = p->dx && !is_pointwise(w);
  float *patches = scratch, *of_patches = patches + p->chunk * p->patch_stride;
  float *gradients = of_patches + p->chunk * p->patch_stride;
  if (scatters) start_images(p, from * area, to * area, first, width);
  for (long pixel = start; pixel < end; pixel += p->chunk) {
    long count = least(p->chunk, end - pixel);
    if (p->of_filter) gather_patches(w, p->x, pixel, count, first, width, patches, p->patch_stride);
    for (long column = 0; column < w->outputs; column += p->span) {
      long span = least(p->span, w->outputs - column);
      read_rows(p->dy, pixel, count, column, span, gradients, stride);
      Ahead ahead;
      start_ahead(&ahead);
      if (column + span < w->outputs) {
        expect_source(&ahead, p->dy, pixel, count, column + span, least(span, w->outputs - column - span));
      } else {
        const long next = pixel + count, coming = least(p->chunk, end - next);
        if (p->dx && !scatters) expect_sink(&ahead, p->dx, pixel, count, first, width);
        if (p->of_filter && is_pointwise(w)) expect_source(&ahead, p->x, next, coming, first, width);
        expect_source(&ahead, p->dy, next, coming, 0, least(p->span, w->outputs));
      }
      pace(&ahead, count * span * depth * (p->dx && p->of_filter ? 2 : 1));
      if (p->of_filter) {
        multiply(depth, span, count, (Left){patches, 1, p->patch_stride}, (Right){gradients, PANEL, stride},
                 (Out){p->shares + index * share_floats(p) + column * depth, padded(span), pixel > start}, &ahead);
      }
      if (p->dx) {
        Right filter = {p->transposed + block * transposed_floats(p) + column * PANEL, w->outputs * PANEL, PANEL};
        Out sums = {of_patches, p->patch_stride, column > 0};
        multiply(count, depth, span, (Left){gradients, stride, 1}, filter, sums, &ahead);
      }
    }
    if (scatters) scatter_patches(w, p->dx->data, pixel, count, first, width, of_patches, p->patch_stride);
    else if (p->dx) write_rows(p->dx, part, pixel, count, first, width, of_patches, p->patch_stride);
  }
  if (scatters) finish_images(p, part, from * area, to * area, first, width, scratch);
}

/** Adds up one tap of one block, part after part. */
static void add_shares(const void *job, long index, float *scratch) {
  const Plan *p = job;
  const Window *w = p->w;
  const long taps = taps_of(w), block = index / taps, tap = index % taps, first = block * p->block;
  const long width = least(p->block, w->channels - first), floats = share_floats(p);
  for (long column = 0; column < w->outputs; column += p->span) {
    const long span = least(p->span, w->outputs - column);
    for (long i = 0; i < width; i++) {
      long at = block * p->parts * floats + column * taps * width + (tap * width + i) * padded(span);
      long to = (tap * w->channels + first + i) * w->outputs + column;
      EACH_VECTOR(span, {
        vec sum = {0};
        for (long part = 0; part < p->parts; part++) sum += load(p->shares + at + part * floats + c);
        write_filter(p->of_filter, to + c, sum, n);
      });
    }
  }
}

bool convolve_back(int threads, const Window *w, const Source *x, const float *filter, const Source *dy, Sink *dx,
                   const FilterSink *of_filter) {
  Plan p = {w, x, dy, dx, filter, of_filter, .block = block_of(w, PATCH)};
  const long taps = taps_of(w), blocks = divide_up(w->channels, p.block), pixels = pixels_out(w);
  p.span = padded(least(w->outputs, round_up(divide_up(w->outputs, divide_up(w->outputs, SPAN)), PANEL)));
  p.patch_stride = spread((taps - 1) * p.block + padded(p.block) + (taps > 1) * LANES);
  p.chunk = most(MIN_CHUNK, 4096 / (2 * p.patch_stride + p.span) / TILE_ROWS * TILE_ROWS);
  p.unit = dx && !is_pointwise(w) ? w->out_height * w->out_width : TILE_ROWS;
  // Each part costs a copy of the filter's gradient, so it must have many pixels. An even count suits more machines.
  p.parts = least(divide_up(MAX_PARTS, blocks), divide_up(pixels, 4 * MIN_CHUNK));
  p.parts = least(round_up(p.parts, blocks % 2 && pixels > MIN_CHUNK ? 2 : 1), divide_up(pixels, p.unit));
  const int few = packed_floats(w) > 32768 ? threads : 1;
  p.transposed = allocate(dx ? blocks * transposed_floats(&p) : 0);
  p.shares = allocate(of_filter ? blocks * p.parts * share_floats(&p) : 0);
  bool ok = p.transposed && p.shares;
  if (dx)
    ok = ok && open_sink(dx, p.parts) && run_tasks(few, blocks, (taps > 1) * share_floats(&p), transpose_block, &p);
  ok = ok && run_tasks(threads, blocks * p.parts, p.chunk * (2 * p.patch_stride + spread(p.span)), back_part, &p);
  if (of_filter) ok = ok && run_tasks(few, blocks * taps, 0, add_shares, &p);
  release(p.transposed);
  release(p.shares);
  return ok;
}

// A convolution, or a dense layer, as the product of its patches and its filter.
#include "convolution.h"
#include "patches.h"
#include "../pool.h"
#include "../product.h"

/** A task's block of the output is at most this wide, so that it and its patches stay in the second-level cache. */
enum { MAX_SPAN = 384, STRIP = 128, MIN_CHUNK = 16 * TILE_ROWS };

long packed_floats(const Window *w) { return taps_of(w) * w->channels * round_up(w->outputs, PANEL); }

typedef struct {
  const Window *w;
  const float *filter;
  float *packed;
} Packing;

static void pack_block(const void *job, long index, float *scratch) {
  const Packing *p = job;
  const Window *w = p->w;
  const long taps = taps_of(w), block = block_of(w, DEPTH), first = index / taps * block, tap = index % taps;
  const long width = least(block, w->channels - first);
  pack_panels(width, w->outputs, p->filter + (tap * w->channels + first) * w->outputs, w->outputs,
              p->packed + (first * taps + tap * width) * PANEL, taps * w->channels * PANEL);
}

bool pack_filter(int threads, const Window *w, const float *filter, float *packed) {
  long tasks = divide_up(w->channels, block_of(w, DEPTH)) * taps_of(w);
  return run_tasks(packed_floats(w) > 32768 ? threads : 1, tasks, 0, pack_block, &(Packing){w, filter, packed});
}

typedef struct {
  const Window *w;
  const Source *x;
  const float *packed;
  const Sink *y;
  /** A task is a part of the pixels and a span of the outputs. It takes a chunk of pixels and a block at a time. */
  long parts, span, chunk, block, stride, patch_stride;
} Plan;

static void convolve_part(const void *job, long index, float *scratch) {
  const Plan *p = job;
  const Window *w = p->w;
  const long taps = taps_of(w), pixels = pixels_out(w), tiles = divide_up(pixels, TILE_ROWS);
  const long part = index % p->parts, column = index / p->parts * p->span;
  const long span = least(p->span, w->outputs - column), stride = p->stride, panel = taps * w->channels * PANEL;
  const long end = least(pixels, tiles * (part + 1) / p->parts * TILE_ROWS);
  const bool is_direct = is_pointwise(w) && is_plain(p->x);
  float *sums = scratch, *patches = sums + p->chunk * stride;
  for (long pixel = tiles * part / p->parts * TILE_ROWS; pixel < end; pixel += p->chunk) {
    long count = least(p->chunk, end - pixel);
    for (long first = 0; first < w->channels; first += p->block) {
      long width = least(p->block, w->channels - first), depth = taps * width;
      Left a = {patches, p->patch_stride, 1};
      if (is_direct && span <= 2 * PANEL) a = (Left){p->x->data + pixel * p->x->stride + first, p->x->stride, 1};
      else gather_patches(w, p->x, pixel, count, first, width, patches, p->patch_stride);
      // The last block's sums go to the sink a strip at a time, while they are near.
      const bool is_last = first + width == w->channels;
      for (long at = 0; at < span; at += STRIP) {
        const long strip = least(STRIP, span - at), next = is_last ? pixel + count : pixel,
                   from = is_last ? 0 : first + width;
        Ahead ahead;
        start_ahead(&ahead);
        if (is_last) expect_sink(&ahead, p->y, pixel, count, column + at, strip);
        if (is_pointwise(w) && at + strip == span)
          expect_source(&ahead, p->x, next, least(count, pixels - next), from, least(p->block, w->channels - from));
        pace(&ahead, count * strip * depth);
        Out out = {w->channels > p->block ? sums + at : sums, stride, first > 0};
        multiply(count, strip, depth, a,
                 (Right){p->packed + (column + at) / PANEL * panel + first * taps * PANEL, panel, PANEL}, out, &ahead);
        if (is_last) write_rows(p->y, part, pixel, count, column + at, strip, out.data, stride);
      }
    }
  }
}

bool convolve(int threads, const Window *w, const Source *x, const float *packed, Sink *y) {
  Plan p = {w, x, packed, y, .block = block_of(w, DEPTH)};
  p.patch_stride = spread((taps_of(w) - 1) * p.block + padded(p.block) + (taps_of(w) > 1) * LANES);
  // Narrow layers take as many pixels as fill half of the first-level cache.
  p.chunk = most(MIN_CHUNK, 4096 / (p.patch_stride + padded(w->outputs)) / TILE_ROWS * TILE_ROWS);
  p.parts = divide_up(pixels_out(w), p.chunk);
  if (y->has_sums || p.chunk > MIN_CHUNK) p.parts = least(p.parts, MAX_PARTS);
  // So that the threads end together. Only sums depend on where the parts are cut.
  if (!y->has_sums && p.parts > threads) p.parts = round_up(p.parts, threads);
  // Few pixels leave the threads to share the outputs, which changes no bit.
  long wanted = threads > 1 ? divide_up(4 * threads, most(p.parts, 1)) : 1;
  long spans = most(w->channels > p.block ? divide_up(w->outputs, MAX_SPAN) : 1, least(wanted, w->outputs / 64));
  p.span = round_up(divide_up(w->outputs, spans), PANEL);
  p.stride = spread(least(w->outputs, w->channels > p.block ? p.span : STRIP));
  long scratch = p.chunk * (p.stride + p.patch_stride);
  return open_sink(y, p.parts) &&
         run_tasks(threads, p.parts * divide_up(w->outputs, p.span), scratch, convolve_part, &p);
}

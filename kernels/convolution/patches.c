#include "patches.h"

/** Where an output pixel's window starts. */
typedef struct {
  long image, row, column;
} Place;

INLINE Place place_of(const Window *w, long pixel) {
  return (Place){pixel / w->out_width / w->out_height, pixel / w->out_width % w->out_height, pixel % w->out_width};
}

INLINE void advance(const Window *w, Place *place, long pixels) {
  if ((place->column += pixels) < w->out_width) return;
  place->column = 0;
  if (++place->row == w->out_height) place->row = 0, place->image++;
}

/** Of `count` pixels from `column` on, those from *from up to *to find tap `kx` inside the image. */
INLINE void inside(const Window *w, long column, long count, long kx, long *from, long *to) {
  long x = column * w->stride_x - w->left + kx * w->dilation_x;
  for (*from = 0; *from < count && x + *from * w->stride_x < 0;) ++*from;
  for (*to = count; *to > *from && x + (*to - 1) * w->stride_x >= w->width;) --*to;
}

/** `taps` taps from (ky, kx) on, which lie side by side in x, for pixels of one line. */
static void gather_taps(const Window *w, const Source *x, Place at, long count, long ky, long kx, long taps, long first,
                        long width, float *to, long stride) {
  long y = at.row * w->stride_y - w->top + ky * w->dilation_y, from = 0, end = 0;
  if (y >= 0 && y < w->height) inside(w, at.column, count, kx, &from, &end);
  for (long i = 0; i < from; i++) fill(to + i * stride, padded(taps * width), 0);
  for (long i = end; i < count; i++) fill(to + i * stride, padded(taps * width), 0);
  if (from == end) return;
  long row = (at.image * w->height + y) * w->width + (at.column + from) * w->stride_x - w->left + kx * w->dilation_x;
  Source strided = *x;
  strided.data += row * x->stride;
  strided.stride *= w->stride_x;
  // Whole vectors load faster than parts of them, and what they bring too much is covered by the next taps.
  const bool has_room = taps > 1 && row + (end - from) * w->stride_x + taps + LANES <= pixels_in(w);
  read_rows(&strided, 0, end - from, first, has_room ? padded(taps * width) : taps * width, to + from * stride, stride);
}

void gather_patches(const Window *w, const Source *x, long pixel, long count, long first, long width, float *to,
                    long stride) {
  if (is_pointwise(w)) return read_rows(x, pixel, count, first, width, to, stride);
  // Away from the sides, a row of the window is then one run of floats. That matters to photos, with their 3 channels.
  bool has_runs = is_plain(x) && width == x->stride && w->dilation_x == 1;
  Place at = place_of(w, pixel);
  for (long done = 0, pixels; done < count; done += pixels, advance(w, &at, pixels)) {
    long taps = 1, from, end, unused;
    pixels = least(count - done, w->out_width - at.column);
    if (has_runs) {
      inside(w, at.column, pixels, 0, &from, &unused);
      inside(w, at.column, pixels, w->columns - 1, &unused, &end);
      if (from > 0) pixels = from;
      else if (end > 0 && unused == 0) pixels = end, taps = w->columns;
    }
    for (long ky = 0; ky < w->rows; ky++) {
      for (long kx = 0; kx < w->columns; kx += taps) {
        float *patch = to + done * stride + (ky * w->columns + kx) * width;
        gather_taps(w, x, at, pixels, ky, kx, taps, first, width, patch, stride);
      }
    }
  }
}

void scatter_patches(const Window *w, float *images, long pixel, long count, long first, long width, const float *from,
                     long stride) {
  Place at = place_of(w, pixel);
  for (long i = 0; i < count; i++, advance(w, &at, 1)) {
    for (long ky = 0; ky < w->rows; ky++) {
      long y = at.row * w->stride_y - w->top + ky * w->dilation_y;
      for (long kx = 0; kx < w->columns && y >= 0 && y < w->height; kx++) {
        long x = at.column * w->stride_x - w->left + kx * w->dilation_x;
        if (x < 0 || x >= w->width) continue;
        float *to = images + ((at.image * w->height + y) * w->width + x) * w->channels + first;
        const float *tap = from + i * stride + (ky * w->columns + kx) * width;
        EACH_VECTOR(width, store_n(to + c, load_n(to + c, n) + load_n(tap + c, n), n));
      }
    }
  }
}

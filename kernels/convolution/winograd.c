// A 3 × 3 or 5 × 5 convolution with a fraction of the multiplications: transform, 36 matrix products, transform back.
// A band is one line of tiles. Bands are taken in groups whose transforms stay in the cache.
#include "convolution.h"
#include "../pool.h"
#include "../product.h"
#include "winograd-tiles.h"

enum { GROUP_FLOATS = 1 << 19, MIN_GROUP_TILES = 96 };

/** The distance between the 36 matrices. It is an odd number of cache lines, or they would evict each other. */
INLINE long plane_of(long floats) { return round_up(floats, 32) + 16; }
INLINE long filter_plane(const Window *w) { return plane_of(w->channels * round_up(w->outputs, PANEL)); }
INLINE long gradient_plane(const Window *w) { return plane_of(w->channels * spread(w->outputs)); }

long winograd_floats(const Window *w) { return POINTS * filter_plane(w); }

typedef struct {
  const Window *w;
  const Source *x, *dy;
  const Sink *y;
  const float *filter;
  /** Whether `filter` is to be turned round, with its inputs and outputs swapped. */
  bool is_flipped;
  float *packed;
  const FilterSink *of_filter;
  /** A tile's side; tiles across a band and bands down an image; the bands of a whole group; the current group. */
  long tile, across, down, group, first, bands;
  /** The transformed inputs and outputs, each [point][tile][channel]. */
  float *ins, *outs;
  long in_plane, out_plane;
} Plan;

static void pack_panel(const void *job, long panel, float *scratch) {
  const Plan *p = job;
  const long ins = p->w->channels, outs = p->w->outputs, first = panel * PANEL, plane = filter_plane(p->w);
  const long width = least(PANEL, outs - first);
  for (long tap = 0; tap < taps_of(p->w); tap++) {
    float *to = scratch + tap * ins * PANEL;
    if (p->is_flipped)
      pack_transposed(ins, width, p->filter + ((taps_of(p->w) - 1 - tap) * outs + first) * ins, ins, to, 0);
    else pack_panels(ins, width, p->filter + tap * ins * outs + first, outs, to, 0);
  }
  for (long at = 0; at < ins * PANEL; at += LANES) {
    if (at % PANEL >= width) continue;
    float *to = p->packed + first * ins + at;
    WITH_SIDES(p->w->rows, TRANSFORM(from_weights, taps, SQUARE, load(scratch + (i * taps + j) * ins * PANEL + at),
                                     store(to + (i * SQUARE + j) * plane, v)))
  }
}

static bool pack(int threads, const Window *w, const float *filter, bool is_flipped, float *packed) {
  Plan p = {w, .filter = filter, .is_flipped = is_flipped, .packed = packed};
  return run_tasks(threads, divide_up(w->outputs, PANEL), taps_of(w) * w->channels * PANEL, pack_panel, &p);
}

bool pack_winograd(int threads, const Window *w, const float *filter, float *packed) {
  return pack(threads, w, filter, false, packed);
}

INLINE long line_length(const Plan *p) {
  return most(p->across * p->tile + p->w->columns - 1, p->w->left + p->w->width);
}

static void transform_inputs(const void *job, long band, float *scratch) {
  const Plan *p = job;
  const Window *w = p->w;
  const long image = (p->first + band) / p->down, top = (p->first + band) % p->down * p->tile - w->top;
  const long stride = padded(w->channels), plane = p->in_plane;
  Ring ring = open_ring(p->x, w->height, w->width, w->left, line_length(p), SQUARE, 0, scratch);
  const float *lines[SQUARE];
  for (int i = 0; i < SQUARE; i++) lines[i] = ring_line(&ring, image, top + i);
  for (long t = 0; t < p->across; t++) {
    float *to = p->ins + (band * p->across + t) * spread(w->channels);
    for (long c = 0; c < stride; c += LANES)
      TRANSFORM(from_pixels, SQUARE, SQUARE, load(lines[i] + (t * p->tile + j) * stride + c),
                store(to + (i * SQUARE + j) * plane + c, v));
  }
}

static void transform_gradients(const void *job, long band, float *scratch) {
  const Plan *p = job;
  const Window *w = p->w;
  const long image = (p->first + band) / p->down, top = (p->first + band) % p->down * p->tile;
  const long stride = padded(w->outputs), plane = p->out_plane;
  Ring ring = open_ring(p->dy, w->out_height, w->out_width, 0, p->across * p->tile, p->tile, 0, scratch);
  const float *lines[SQUARE];
  for (int i = 0; i < p->tile; i++) lines[i] = ring_line(&ring, image, top + i);
  for (long t = 0; t < p->across; t++) {
    float *to = p->outs + (band * p->across + t) * spread(w->outputs);
    for (long c = 0; c < stride; c += LANES)
      WITH_SIDES(w->rows, TRANSFORM(from_outputs, tile, SQUARE, load(lines[i] + (t * p->tile + j) * stride + c),
                                    store(to + (i * SQUARE + j) * plane + c, v)))
  }
}

static void multiply_point(const void *job, long point, float *scratch) {
  const Plan *p = job;
  const long ins = p->w->channels, outs = p->w->outputs;
  for (long k = 0; k < ins; k += DEPTH) {
    Left tiles = {p->ins + point * p->in_plane + k, spread(ins), 1};
    Right filter = {p->packed + point * filter_plane(p->w) + k * PANEL, ins * PANEL, PANEL};
    multiply(p->bands * p->across, outs, least(DEPTH, ins - k), tiles, filter,
             (Out){p->outs + point * p->out_plane, spread(outs), k > 0}, NULL);
  }
}

static void transform_outputs(const void *job, long band, float *scratch) {
  const Plan *p = job;
  const Window *w = p->w;
  const long image = (p->first + band) / p->down, top = (p->first + band) % p->down * p->tile;
  const long stride = padded(w->outputs), plane = p->out_plane, line_floats = p->across * p->tile * stride;
  for (long t = 0; t < p->across; t++) {
    const float *from = p->outs + (band * p->across + t) * spread(w->outputs);
    float *to = scratch + t * p->tile * stride;
    for (long c = 0; c < stride; c += LANES)
      WITH_SIDES(w->rows, TRANSFORM(to_outputs, SQUARE, tile, load(from + (i * SQUARE + j) * plane + c),
                                    store(to + i * line_floats + j * stride + c, v)))
  }
  for (long i = 0; i < least(p->tile, w->out_height - top); i++) {
    long row = (image * w->out_height + top + i) * w->out_width;
    write_rows(p->y, band, row, w->out_width, 0, w->outputs, scratch + i * line_floats, stride);
  }
}

static bool plan_groups(Plan *p) {
  const Window *w = p->w;
  p->tile = SQUARE + 1 - w->rows;
  p->across = divide_up(w->out_width, p->tile);
  p->down = divide_up(w->out_height, p->tile);
  const long bands = most(1, w->images * p->down);
  const long tiles = most(MIN_GROUP_TILES, GROUP_FLOATS / POINTS / (w->channels + w->outputs));
  p->group = divide_up(bands, divide_up(bands, least(MAX_PARTS, divide_up(tiles, p->across))));
  p->in_plane = plane_of(p->group * p->across * spread(w->channels));
  p->out_plane = plane_of(p->group * p->across * spread(w->outputs));
  p->ins = allocate(POINTS * (p->in_plane + p->out_plane));
  p->outs = p->ins ? p->ins + POINTS * p->in_plane : NULL;
  return p->ins;
}

/** Moves on to the next group, if there is one. */
static bool next_group(Plan *p) {
  p->first += p->bands;
  p->bands = least(p->group, p->w->images * p->down - p->first);
  return p->bands > 0;
}

static bool transform_group(int threads, const Plan *p) {
  return run_tasks(threads, p->bands, ring_floats(SQUARE, line_length(p), p->w->channels), transform_inputs, p);
}

bool convolve_winograd(int threads, const Window *w, const Source *x, const float *packed, Sink *y) {
  Plan p = {w, x, .y = y, .packed = (float *)packed};
  bool ok = plan_groups(&p) && open_sink(y, p.group);
  while (ok && next_group(&p)) {
    ok = transform_group(threads, &p) && run_tasks(threads, POINTS, 0, multiply_point, &p) &&
         run_tasks(threads, p.bands, p.tile * p.tile * p.across * padded(w->outputs), transform_outputs, &p);
  }
  release(p.ins);
  return ok;
}

/** Here `packed` gathers the transformed filter's gradient, as [point][input][output]. */
static void sum_point(const void *job, long point, float *scratch) {
  const Plan *p = job;
  const long ins = p->w->channels, outs = p->w->outputs;
  multiply(ins, outs, p->bands * p->across, (Left){p->ins + point * p->in_plane, 1, spread(ins)},
           (Right){p->outs + point * p->out_plane, PANEL, spread(outs)},
           (Out){p->packed + point * gradient_plane(p->w), spread(outs), p->first > 0}, NULL);
}

static void transform_filter(const void *job, long input, float *scratch) {
  const Plan *p = job;
  const long ins = p->w->channels, outs = p->w->outputs, plane = gradient_plane(p->w);
  const float *from = p->packed + input * spread(outs);
  EACH_VECTOR(outs, WITH_SIDES(p->w->rows,
                               TRANSFORM(to_weights, SQUARE, taps, load(from + (i * SQUARE + j) * plane + c),
                                         write_filter(p->of_filter, ((i * taps + j) * ins + input) * outs + c, v, n))));
}

static bool filter_gradient(int threads, Plan *p) {
  const Window *w = p->w;
  if (w->images == 0) fill(p->packed, POINTS * gradient_plane(w), 0);
  bool ok = plan_groups(p);
  while (ok && next_group(p)) {
    ok = transform_group(threads, p) &&
         run_tasks(threads, p->bands, ring_floats(p->tile, p->across * p->tile, w->outputs), transform_gradients, p) &&
         run_tasks(threads, POINTS, 0, sum_point, p);
  }
  release(p->ins);
  return ok && run_tasks(threads, w->channels, 0, transform_filter, p);
}

bool convolve_winograd_back(int threads, const Window *w, const Source *x, const float *filter, const Source *dy,
                            Sink *dx, const FilterSink *of_filter) {
  // The input's gradient is itself a convolution, of the output's gradient with the flipped filter.
  const Window back = {w->images,
                       w->out_height,
                       w->out_width,
                       w->outputs,
                       w->height,
                       w->width,
                       w->channels,
                       w->rows,
                       w->columns,
                       1,
                       1,
                       1,
                       1,
                       w->rows - 1 - w->top,
                       w->columns - 1 - w->left};
  float *packed = allocate(most(POINTS * gradient_plane(w), winograd_floats(&back)));
  bool ok = packed;
  if (of_filter) ok = ok && filter_gradient(threads, &(Plan){w, x, dy, .packed = packed, .of_filter = of_filter});
  if (dx) ok = ok && pack(threads, &back, filter, true, packed) && convolve_winograd(threads, &back, dy, packed, dx);
  release(packed);
  return ok;
}

// One vector type for AVX2, AVX-512 and NEON. No other file knows which of them it is compiled for.
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define PRAGMA(text) _Pragma(#text)
#define UNROLLED_BY(times) PRAGMA(GCC unroll times)
#define UNROLLED UNROLLED_BY(16)

// A tile of a matrix product is TILE_ROWS × TILE_VECTORS registers. PORTABLE_LANES lets tests try any width on any CPU.
#if defined(PORTABLE_LANES)
enum { LANES = PORTABLE_LANES, TILE_VECTORS = 4 };
#elif defined(__AVX512F__)
#include <immintrin.h>
#define WITH_AVX512
enum { LANES = 16, TILE_VECTORS = 4 };
#elif defined(__AVX2__) && defined(__FMA__)
#include <immintrin.h>
#define WITH_AVX2
enum { LANES = 8, TILE_VECTORS = 2 };
#elif defined(__aarch64__)
#include <arm_neon.h>
#define WITH_NEON
enum { LANES = 4, TILE_VECTORS = 4 };
#else
#error "The kernels need AVX2 with FMA, AVX-512 or NEON."
#endif
enum { TILE_ROWS = 6, PANEL = LANES * TILE_VECTORS };

typedef float vec __attribute__((vector_size(4 * LANES)));
typedef int32_t ivec __attribute__((vector_size(4 * LANES)));
typedef uint32_t uvec __attribute__((vector_size(4 * LANES)));
typedef float unaligned_vec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

INLINE long least(long a, long b) { return a < b ? a : b; }
INLINE long most(long a, long b) { return a > b ? a : b; }
INLINE long divide_up(long a, long b) { return (a + b - 1) / b; }
INLINE long round_up(long a, long b) { return divide_up(a, b) * b; }
INLINE long padded(long floats) { return round_up(floats, LANES); }

INLINE vec splat(float x) { return x - (vec){0}; }
INLINE vec load(const float *from) { return *(const unaligned_vec *)from; }
INLINE void store(float *to, vec v) { *(unaligned_vec *)to = v; }
INLINE vec where(ivec is, vec yes, vec no) { return (vec)((is & (ivec)yes) | (~is & (ivec)no)); }
INLINE vec only(ivec is, vec v) { return (vec)(is & (ivec)v); }

// madd is a × b + c, rounded once. at_least and at_most keep a NaN in v. The _part functions touch only n floats.
#if defined(WITH_AVX512)
INLINE vec madd(vec a, vec b, vec c) { return _mm512_fmadd_ps(a, b, c); }
INLINE vec at_least(vec v, vec bound) { return _mm512_max_ps(bound, v); }
INLINE vec at_most(vec v, vec bound) { return _mm512_min_ps(bound, v); }
INLINE vec load_part(const float *from, int n) { return _mm512_maskz_loadu_ps((1u << n) - 1, from); }
INLINE void store_part(float *to, vec v, int n) { _mm512_mask_storeu_ps(to, (1u << n) - 1, v); }
#elif defined(WITH_AVX2)
INLINE __m256i first_lanes(int n) { return (__m256i)((ivec){0, 1, 2, 3, 4, 5, 6, 7} < n); }
INLINE vec madd(vec a, vec b, vec c) { return _mm256_fmadd_ps(a, b, c); }
INLINE vec at_least(vec v, vec bound) { return _mm256_max_ps(bound, v); }
INLINE vec at_most(vec v, vec bound) { return _mm256_min_ps(bound, v); }
INLINE vec load_part(const float *from, int n) { return _mm256_maskload_ps(from, first_lanes(n)); }
INLINE void store_part(float *to, vec v, int n) { _mm256_maskstore_ps(to, first_lanes(n), v); }
#else
#if defined(WITH_NEON)
INLINE vec madd(vec a, vec b, vec c) { return (vec)vfmaq_f32((float32x4_t)c, (float32x4_t)a, (float32x4_t)b); }
INLINE vec at_least(vec v, vec bound) { return (vec)vmaxq_f32((float32x4_t)v, (float32x4_t)bound); }
INLINE vec at_most(vec v, vec bound) { return (vec)vminq_f32((float32x4_t)v, (float32x4_t)bound); }
#else
INLINE vec madd(vec a, vec b, vec c) { return a * b + c; }
INLINE vec at_least(vec v, vec bound) { return where(v < bound, bound, v); }
INLINE vec at_most(vec v, vec bound) { return where(v > bound, bound, v); }
#endif
INLINE vec load_part(const float *from, int n) {
  vec v = {0};
  for (int i = 0; i < n; i++) v[i] = from[i];
  return v;
}
INLINE void store_part(float *to, vec v, int n) {
  for (int i = 0; i < n; i++) to[i] = v[i];
}
#endif

// A byte for each lane, whose values are below 128. GCC would convert them one by one for AVX2.
#if defined(WITH_AVX2)
INLINE ivec load_bytes(const uint8_t *from) { return (ivec)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)from)); }
INLINE void store_bytes(uint8_t *to, ivec v) {
  __m128i words = _mm_packs_epi32(_mm256_castsi256_si128((__m256i)v), _mm256_extracti128_si256((__m256i)v, 1));
  _mm_storel_epi64((void *)to, _mm_packs_epi16(words, words));
}
#else
typedef uint8_t byte_vec __attribute__((vector_size(LANES), aligned(1), may_alias));
INLINE ivec load_bytes(const uint8_t *from) { return __builtin_convertvector(*(const byte_vec *)from, ivec); }
INLINE void store_bytes(uint8_t *to, ivec v) { *(byte_vec *)to = __builtin_convertvector(v, byte_vec); }
#endif

// The lanes of a and b in turn: those of their first halves, and those of their second.
#if defined(WITH_AVX512)
INLINE void interleave(vec a, vec b, vec *first, vec *second) {
  const ivec order = {0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23};
  *first = _mm512_permutex2var_ps(a, (__m512i)order, b);
  *second = _mm512_permutex2var_ps(a, (__m512i)(order + 8), b);
}
#elif defined(WITH_AVX2)
INLINE void interleave(vec a, vec b, vec *first, vec *second) {
  const vec low = _mm256_unpacklo_ps(a, b), high = _mm256_unpackhi_ps(a, b);
  *first = _mm256_permute2f128_ps(low, high, 0x20);
  *second = _mm256_permute2f128_ps(low, high, 0x31);
}
#else
INLINE void interleave(vec a, vec b, vec *first, vec *second) {
  float lanes[2 * LANES];
  UNROLLED for (int i = 0; i < LANES; i++) {
    lanes[2 * i] = a[i];
    lanes[2 * i + 1] = b[i];
  }
  *first = load(lanes);
  *second = load(lanes + LANES);
}
#endif

INLINE void transpose(vec rows[LANES]) {
  UNROLLED for (int done = 1; done < LANES; done *= 2) {
    vec mixed[LANES];
    UNROLLED for (int i = 0; i < LANES / 2; i++)
      interleave(rows[i], rows[LANES / 2 + i], mixed + 2 * i, mixed + 2 * i + 1);
    UNROLLED for (int i = 0; i < LANES; i++)
      rows[i] = mixed[i];
  }
}

/** The first n floats, then zeros. */
INLINE vec load_n(const float *from, int n) { return n == LANES ? load(from) : load_part(from, n); }
INLINE void store_n(float *to, vec v, int n) { n == LANES ? store(to, v) : store_part(to, v, n); }

/** Runs statements for each vector of `count` floats: `c` is where it starts, and `n` how many of its lanes count. */
#define EACH_VECTOR(count, ...)                                                                                        \
  do {                                                                                                                 \
    long c = 0;                                                                                                        \
    for (; c + LANES <= (count); c += LANES) {                                                                         \
      const int n = LANES;                                                                                             \
      __VA_ARGS__;                                                                                                     \
    }                                                                                                                  \
    if (c < (count)) {                                                                                                 \
      const int n = (count) - c;                                                                                       \
      __VA_ARGS__;                                                                                                     \
    }                                                                                                                  \
  } while (0)

/** `floats` is a multiple of LANES. */
INLINE void fill(float *to, long floats, float value) {
  for (long i = 0; i < floats; i += LANES) store(to + i, splat(value));
}

INLINE float sum_of_lanes(vec v) {
  UNROLLED for (int half = LANES / 2; half > 0; half /= 2)
    UNROLLED for (int i = 0; i < half; i++) v[i] += v[i + half];
  return v[0];
}

/** 2 to the power of x <= 127, within 2e-7 of itself. It is 0 from -127 down. */
INLINE vec power_of_two(vec x) {
  // Adding this leaves the nearest integer, plus the exponent's bias, in the low bits.
  const vec magic = splat(0x1.8p23f + 127);
  x = at_least(x, splat(-127));
  vec shifted = x + magic, f = x - (shifted - magic);
  // A minimax fit on [-1/2, 1/2].
  vec p = madd(splat(1.326474983e-03f), f, splat(9.671520613e-03f));
  p = madd(madd(p, f, splat(5.550733763e-02f)), f, splat(2.402224196e-01f));
  p = madd(madd(p, f, splat(6.931469775e-01f)), f, splat(1));
  return p * (vec)((uvec)shifted << 23);
}

/** Sets how this thread rounds, and gives what it was. */
#if defined(__aarch64__)
enum { FLUSH_DENORMALS = 1 << 24 };
INLINE uint64_t swap_float_mode(uint64_t mode) {
  uint64_t old;
  __asm__ volatile("mrs %0, fpcr\n\tmsr fpcr, %1" : "=&r"(old) : "r"(mode) : "memory");
  return old;
}
INLINE void relax(void) { __asm__ volatile("yield"); }
#else
enum { FLUSH_DENORMALS = 0x9fc0 };
INLINE uint64_t swap_float_mode(uint64_t mode) {
  uint64_t old = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(mode);
  return old;
}
INLINE void relax(void) { __builtin_ia32_pause(); }
#endif

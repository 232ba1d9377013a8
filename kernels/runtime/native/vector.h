// Vectors as wide as the instruction set has them. Operators work lane by lane, and `a * b + c` is fused.
#pragma once
#include <math.h>
#include <string.h>
#include "kernel.h"

#if defined(__AVX512F__)
#include <immintrin.h>
#define VECTOR_BYTES 64
#define REGISTERS 32
#define X86(operation) _mm512_##operation
#elif defined(__AVX2__)
#include <immintrin.h>
#define VECTOR_BYTES 32
#define REGISTERS 16
#define X86(operation) _mm256_##operation
#else
#include <arm_neon.h>
#define VECTOR_BYTES 16
#define REGISTERS 32
#endif

#define LANES (VECTOR_BYTES / 4)
#define LANES64 (VECTOR_BYTES / 8)
#define INLINE static inline __attribute__((always_inline))
/** Before a loop of constant length over an array of vectors, so that they stay in registers. */
#define UNROLL _Pragma("GCC unroll 32")

typedef float Floats __attribute__((vector_size(VECTOR_BYTES)));
typedef double Doubles __attribute__((vector_size(VECTOR_BYTES)));
/** Also what comparing `Floats` gives: all bits set where it holds. */
typedef int32_t Ints __attribute__((vector_size(VECTOR_BYTES)));
typedef float HalfFloats __attribute__((vector_size(VECTOR_BYTES / 2)));

// Subtracting zero keeps the sign of a zero, and compiles to a broadcast alone.
INLINE Floats splat(float value) { return value - (Floats){0}; }
INLINE Doubles splat64(double value) { return value - (Doubles){0}; }

INLINE Floats load(const float *source) {
  Floats values;
  memcpy(&values, source, sizeof values);
  return values;
}

INLINE Doubles load64(const double *source) {
  Doubles values;
  memcpy(&values, source, sizeof values);
  return values;
}

INLINE void store(float *target, Floats values) { memcpy(target, &values, sizeof values); }
INLINE void store64(double *target, Doubles values) { memcpy(target, &values, sizeof values); }

/** `LANES64` floats, in float64. */
INLINE Doubles loadPromoted(const float *source) {
  HalfFloats values;
  memcpy(&values, source, sizeof values);
#ifdef X86
  return X86(cvtps_pd)(values);
#else
  return __builtin_convertvector(values, Doubles);
#endif
}

/** All bits set in the first `count` lanes. */
INLINE Ints firstLanes(int count) {
  Ints lanes;
  UNROLL for (int lane = 0; lane < LANES; lane++) lanes[lane] = lane;
  return lanes < count;
}

// AddressSanitizer does not see masked moves, so under it the plain copies run.
#if defined(X86) && !defined(SANITIZED)
#define MASKED_MOVES VECTOR_BYTES
#else
#define MASKED_MOVES 0
#endif

/** The first `count` floats, from 0 to `LANES`, then zeros. Nothing beyond them is read. */
INLINE Floats loadFirst(const float *source, int count) {
#if MASKED_MOVES == 64
  return _mm512_maskz_loadu_ps((1u << count) - 1, source);
#elif MASKED_MOVES == 32
  return _mm256_maskload_ps(source, (__m256i)firstLanes(count));
#else
  Floats values = {0};
  memcpy(&values, source, sizeof(float) * count);
  return values;
#endif
}

INLINE void storeFirst(float *target, Floats values, int count) {
#if MASKED_MOVES == 64
  _mm512_mask_storeu_ps(target, (1u << count) - 1, values);
#elif MASKED_MOVES == 32
  _mm256_maskstore_ps(target, (__m256i)firstLanes(count), values);
#else
  memcpy(target, &values, sizeof(float) * count);
#endif
}

INLINE Doubles loadFirst64(const double *source, int count) {
  return (Doubles)loadFirst((const float *)source, 2 * count);
}

INLINE void storeFirst64(double *target, Doubles values, int count) {
  storeFirst((float *)target, (Floats)values, 2 * count);
}

INLINE Floats choose(Ints where, Floats yes, Floats no) { return (Floats)((where & (Ints)yes) | (~where & (Ints)no)); }
INLINE Floats magnitude(Floats a) { return (Floats)((Ints)a & 0x7fffffff); }

// As WebAssembly's `pmin` and `pmax`, `least` and `greatest` give `a` if either is NaN.
#ifdef X86
INLINE Floats least(Floats a, Floats b) { return X86(min_ps)(b, a); }
INLINE Floats greatest(Floats a, Floats b) { return X86(max_ps)(b, a); }
INLINE Floats squareRoot(Floats a) { return X86(sqrt_ps)(a); }
#else
INLINE Floats least(Floats a, Floats b) { return choose(b < a, b, a); }
INLINE Floats greatest(Floats a, Floats b) { return choose(a < b, b, a); }
INLINE Floats squareRoot(Floats a) { return (Floats)vsqrtq_f32((float32x4_t)a); }
#endif

/** One bit for each lane of a comparison, the first lane lowest. */
INLINE unsigned laneBits(Ints where) {
#if VECTOR_BYTES == 64
  return _mm512_movepi32_mask((__m512i)where);
#elif VECTOR_BYTES == 32
  return _mm256_movemask_ps((__m256)where);
#else
  return vaddvq_s32((int32x4_t)(where & (Ints){1, 2, 4, 8}));
#endif
}

INLINE float sumLanes(Floats values) {
#if VECTOR_BYTES == 64
  return _mm512_reduce_add_ps(values);
#elif VECTOR_BYTES == 32
  __m128 four = _mm256_castps256_ps128(values) + _mm256_extractf128_ps(values, 1);
  __m128 two = four + _mm_movehl_ps(four, four);
  return two[0] + two[1];
#else
  return vaddvq_f32((float32x4_t)values);
#endif
}

INLINE double sumLanes64(Doubles values) {
  UNROLL for (int half = LANES64 / 2; half > 0; half /= 2) {
    UNROLL for (int lane = 0; lane < half; lane++) values[lane] += values[lane + half];
  }
  return values[0];
}

// The lanes that interleave the first halves of two vectors, from lane `at`, where the second's lanes begin at `n`.
#define ZIP2(at, n) at, at + n
#define ZIP4(at, n) ZIP2(at, n), ZIP2(at + 1, n)
#define ZIP8(at, n) ZIP4(at, n), ZIP4(at + 2, n)
#define ZIP16(at, n) ZIP8(at, n), ZIP8(at + 4, n)
#if VECTOR_BYTES == 64
#define ZIP ZIP16
#define ZIP64 ZIP8
#elif VECTOR_BYTES == 32
#define ZIP ZIP8
#define ZIP64 ZIP4
#else
#define ZIP ZIP4
#define ZIP64 ZIP2
#endif

// Interleaving the upper and the lower half of the rows, log2(n) times over, transposes them.
#define DEFINE_TRANSPOSE(name, Vector, n, zip)                                               \
  INLINE void name(Vector rows[n]) {                                                         \
    UNROLL for (int round = 0; round < __builtin_ctz(n); round++) {                          \
      Vector mixed[n];                                                                       \
      UNROLL for (int i = 0; i < n / 2; i++) {                                               \
        mixed[2 * i] = __builtin_shufflevector(rows[i], rows[i + n / 2], zip(0, n));         \
        mixed[2 * i + 1] = __builtin_shufflevector(rows[i], rows[i + n / 2], zip(n / 2, n)); \
      }                                                                                      \
      UNROLL for (int i = 0; i < n; i++) rows[i] = mixed[i];                                 \
    }                                                                                        \
  }

DEFINE_TRANSPOSE(transpose, Floats, LANES, ZIP)
DEFINE_TRANSPOSE(transpose64, Doubles, LANES64, ZIP64)

// The same in the precision of `Real`.
#ifdef FLOAT64
typedef Doubles Reals;
#define OF_REALS(name) name##64
#else
typedef Floats Reals;
#define OF_REALS(name) name
#endif
#define REAL_LANES (VECTOR_BYTES / (int)sizeof(Real))
#define splatReals OF_REALS(splat)
#define loadReals OF_REALS(load)
#define storeReals OF_REALS(store)
#define loadFirstReals OF_REALS(loadFirst)
#define storeFirstReals OF_REALS(storeFirst)
#define sumReals OF_REALS(sumLanes)
#define transposeReals OF_REALS(transpose)

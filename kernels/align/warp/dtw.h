// The native twin of dtw.as.ts: each lane is another row of y. Several rows of the recurrence advance together, so
// that their chains of dependent operations overlap and only the last of them goes through memory.
#pragma once
#include "../../pairs/best-lists/best.h"
#include "../../pairs/direct.h"

#define GROUP 16
#define STRIP (REGISTERS == 16 ? 6 : 8)

/** The least of two costs. They are never negative, so they order as integers, which more of the processor's units take. */
INLINE Floats cheaper(Floats a, Floats b) {
#if VECTOR_BYTES == 64
  return (Floats)_mm512_min_epu32((__m512i)a, (__m512i)b);
#elif VECTOR_BYTES == 32
  return (Floats)_mm256_min_epu32((__m256i)a, (__m256i)b);
#else
  return (Floats)vminq_u32((uint32x4_t)a, (uint32x4_t)b);
#endif
}

/** Lays out the first `length` values of `size` listed rows, a vector a point. Spare lanes repeat the last row. */
static void interleave(const float *y, int ny, int my, const int32_t *rows, int size, int length, Floats *group) {
  const float *starts[LANES];
  for (int lane = 0; lane < LANES; lane++) starts[lane] = y + (size_t)within(rows[MIN(lane, size - 1)], ny) * my;
  for (int j = 0; j < length; j += LANES) {
    Floats block[LANES];
    UNROLL for (int lane = 0; lane < LANES; lane++)
      block[lane] = j + LANES <= length ? load(starts[lane] + j) : loadFirst(starts[lane] + j, length - j);
    transpose(block);
    UNROLL for (int point = 0; point < LANES; point++) if (j + point < length) group[j + point] = block[point];
  }
}

/** The greatest `|i - j|` of each lane, and the least and the greatest of those. */
typedef struct {
  Ints lanes;
  int narrowest, widest;
} Bands;

/** Column `j` of `height` rows from `top`. With `bands`, cells outside them are blocked. */
INLINE void advance(int height, const Floats *values, Floats point, Floats *cost, Floats *diagonal, Floats *left,
                    const Bands *bands, int top, int j) {
  Floats before = *diagonal, up = *diagonal = *cost;
  UNROLL for (int r = 0; r < height; r++) {
    Floats gap = values[r] - point, beside = cheaper(before, left[r]);
    before = left[r];
    up = gap * gap + cheaper(beside, up);
    // All bits set is a NaN, which orders beyond every cost and stays a NaN through a sum.
    if (bands) up = (Floats)((Ints)up | (__builtin_abs(top + r - j) > bands->lanes));
    left[r] = up;
  }
  *cost = up;
}

/** `costs[j + 1]` holds the row above `top`, and then the last row of the strip. */
INLINE void dtwStrip(int height, const float *x, int top, const Floats *group, int ly, const Bands *bands, Floats *costs) {
  Floats values[STRIP], left[STRIP];
  UNROLL for (int r = 0; r < height; r++) values[r] = splat(x[top + r]), left[r] = splat(INFINITY);
  int j = MIN(ly, MAX(0, top - bands->widest));
  const int end = MIN(ly, top + height + bands->widest);
  Floats diagonal = costs[j];
  costs[0] = splat(INFINITY);
  for (; j < MIN(end, top + height - 1 - bands->narrowest); j++) advance(height, values, group[j], costs + j + 1, &diagonal, left, bands, top, j);
  for (int last = MIN(end, top + bands->narrowest + 1); j < last; j++) advance(height, values, group[j], costs + j + 1, &diagonal, left, NULL, top, j);
  for (; j < end; j++) advance(height, values, group[j], costs + j + 1, &diagonal, left, bands, top, j);
}

/**
 * Leaves the last row in `costs[1..ly]`, or gives false once all lanes are sure to exceed `limit`. `ahead[j]`, if given,
 * bounds what the points of y from `j` on will add.
 */
static bool dtwLanes(const float *x, int lx, const Floats *group, int ly, const Bands *bands, float limit, const Floats *ahead, Floats *costs) {
  costs[0] = splat(0);
  for (int j = 1; j <= ly; j++) costs[j] = splat(INFINITY);
  int top = 0;
  for (; top + STRIP <= lx; top += STRIP) {
    dtwStrip(STRIP, x, top, group, ly, bands, costs);
    if (limit == INFINITY || top / STRIP % 2 == 0) continue;
    Floats lowest = splat(INFINITY);
    for (int j = MAX(0, top + STRIP - 1 - bands->widest); j < MIN(ly, top + STRIP + bands->widest); j++)
      lowest = cheaper(lowest, ahead ? costs[j + 1] + ahead[j + 1] : costs[j + 1]);
    if (!laneBits(~(lowest > limit))) return false;
  }
  for (; top + 2 <= lx; top += 2) dtwStrip(2, x, top, group, ly, bands, costs);
  if (top < lx) dtwStrip(1, x, top, group, ly, bands, costs);
  return true;
}

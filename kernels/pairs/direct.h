// Distances between two rows, from their definitions.
#pragma once
#include "../runtime/native/vector.h"

/** An index that was read from memory, held to `[0, count)`, so that no table can lead outside an array. */
INLINE int within(int index, int count) { return MIN((unsigned)index, (unsigned)count - 1); }

INLINE Floats addGaps(bool squared, Floats sum, Floats a, Floats b) {
  return squared ? (a - b) * (a - b) + sum : magnitude(a - b) + sum;
}

/** The sum of squared or of absolute differences. */
INLINE float sumGaps(bool squared, const float *a, const float *b, int m) {
  Floats sums[4] = {0};
  int k = 0;
  for (; k + 4 * LANES <= m; k += 4 * LANES) {
    UNROLL for (int v = 0; v < 4; v++) sums[v] = addGaps(squared, sums[v], load(a + k + v * LANES), load(b + k + v * LANES));
  }
  for (; k + LANES <= m; k += LANES) sums[0] = addGaps(squared, sums[0], load(a + k), load(b + k));
  if (k < m) sums[1] = addGaps(squared, sums[1], loadFirst(a + k, m - k), loadFirst(b + k, m - k));
  return sumLanes((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

INLINE float sumSquares(const float *a, int m) {
  Floats low = {0}, high = {0};
  int k = 0;
  for (; k + 2 * LANES <= m; k += 2 * LANES) {
    low += load(a + k) * load(a + k);
    high += load(a + k + LANES) * load(a + k + LANES);
  }
  for (; k < m; k += LANES) {
    Floats rest = loadFirst(a + k, MIN(LANES, m - k));
    low += rest * rest;
  }
  return sumLanes(low + high);
}

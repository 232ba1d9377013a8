// The native twin of `dtwGroups`. A group takes as many passes as it needs vectors.
#include "dtw.h"

INLINE int lengthOf(const int32_t *lengths, int row, int m) { return lengths ? 1 + within(lengths[row] - 1, m) : m; }

static Bands bandsOf(const int32_t *table, int lx, const int *lengths) {
  Bands bands = {.narrowest = 1 << 30};
  for (int lane = 0; lane < LANES; lane++) {
    int longer = MAX(lx, lengths[lane]);
    int band = MAX(within(table[longer], longer + 1), __builtin_abs(lx - lengths[lane]));
    bands.lanes[lane] = band;
    bands.widest = MAX(bands.widest, band);
    if (band < longer) bands.narrowest = MIN(bands.narrowest, band);
  }
  return bands;
}

KERNEL void dtwGroups(int from, int to ITEMS(CEIL_DIV(ny, GROUP) * CEIL_DIV(nx, blockRows)),
                      uint8_t *scratch SIZE(8 * nx * k + 64 * (2 + 2 * my)), const float *x SIZE((firstRow + nx) * mx),
                      const float *y SIZE(ny * my), const int32_t *xLengths OPTIONAL SIZE(firstRow + nx),
                      const int32_t *yLengths OPTIONAL SIZE(ny), const int32_t *order SIZE(ny),
                      float *out SIZE(k == 0 ? nx * ny : 0), int firstRow, int nx, int ny, int mx WHERE(mx >= 1 && mx < 1 << 29),
                      int my WHERE(my >= 1 && my < 1 << 29), int blockRows WHERE(blockRows >= 1), int k,
                      const int32_t *bands SIZE(MAX(mx, my) + 1), bool symmetric WHERE(!symmetric || (nx == ny && k == 0))) {
  Floats *group = afterLists(scratch, nx, k), *costs = group + my;
  const int down = CEIL_DIV(nx, blockRows);
  for (int item = from; item < to; item++) {
    const int start = item / down * GROUP, top = item % down * blockRows;
    for (int first = start; first < MIN(ny, start + GROUP); first += LANES) {
      const int size = MIN(LANES, ny - first), bottom = MIN(symmetric ? first + size : nx, top + blockRows);
      int columns[LANES], lengths[LANES], ly = 0;
      for (int lane = 0; lane < LANES; lane++) {
        columns[lane] = within(order[first + MIN(lane, size - 1)], ny);
        lengths[lane] = lengthOf(yLengths, columns[lane], my);
        ly = MAX(ly, lengths[lane]);
      }
      if (top < bottom) interleave(y, ny, my, columns, size, ly, group);
      for (int i = top; i < bottom; i++) {
        const int lx = lengthOf(xLengths, firstRow + i, mx);
        const Bands own = bandsOf(bands, lx, lengths);
        const float radius = k ? limitOf(bestOf(scratch, i, k)) * 1.000001f : INFINITY;
        if (!dtwLanes(x + (size_t)(firstRow + i) * mx, lx, group, ly, &own, radius * radius, NULL, costs)) continue;
        for (int lane = 0; lane < size; lane++) {
          float distance = sqrtf(costs[lengths[lane]][lane]);
          if (k) offer(bestOf(scratch, i, k), k, columns[lane], distance);
          else out[(size_t)i * ny + columns[lane]] = distance;
          if (symmetric) out[(size_t)columns[lane] * ny + i] = distance;
        }
      }
    }
  }
}

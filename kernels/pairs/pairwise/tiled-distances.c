// The native twin of tiled-distances.as.ts.
#include "../../product/tiles/tile.h"
#include "../direct.h"

#define CANCELLED (1.f / 32)

KERNEL void rowTotals(int from, int to ITEMS(n), uint8_t *scratch SIZE(0), const float *x SIZE(n * m), float *out SIZE(2 * n),
                      int n, int m, bool squared) {
  for (int i = from; i < to; i++) {
    const float *row = x + (size_t)i * m;
    if (squared) {
      out[i] = out[n + i] = sumSquares(row, m);
      continue;
    }
    Doubles totals = {0};
    Floats sizes = {0};
    for (int k = 0; k < m; k += LANES) {
      Floats values = loadUpTo(row + k, m - k);
      totals += loadPromoted((float *)&values) + loadPromoted((float *)&values + LANES64);
      sizes += magnitude(values);
    }
    out[i] = sumLanes64(totals);
    out[n + i] = 2 * sumLanes(sizes);
  }
}

/** Turns a row of sums into distances, in place, and copies them to `out`. */
INLINE void finishRow(bool squared, float *sums, int count, const float *x, float xTotal, float xSize, const float *y,
                      const float *yTotals, const float *ySizes, int m, float *out) {
  for (int j = 0; j < count; j += LANES) {
    Floats rest = (xTotal + loadUpTo(yTotals + j, count - j)) - 2 * loadUpTo(sums + j, count - j);
    unsigned cancelled = laneBits(~(rest > (xSize + loadUpTo(ySizes + j, count - j)) * CANCELLED) & firstLanes(count - j));
    store(sums + j, rest);
    for (; cancelled; cancelled &= cancelled - 1) {
      size_t column = j + __builtin_ctz(cancelled);
      sums[column] = sumGaps(squared, x, y + column * m, m);
    }
  }
  for (int j = 0; j < count; j += LANES) {
    Floats distances = squared ? squareRoot(load(sums + j)) : load(sums + j);
    store(sums + j, distances);
    storeUpTo(out + j, distances, count - j);
  }
}

KERNEL void distanceTiles(int from, int to ITEMS(symmetric ? CEIL_DIV(nx, TILE) * (CEIL_DIV(nx, TILE) + 1) / 2 : CEIL_DIV(nx, TILE) * CEIL_DIV(ny, TILE)),
                          float *scratch SIZE(TILE_SCRATCH), const float *x SIZE(nx * m), const float *y SIZE(ny * m),
                          const float *xTotals SIZE(2 * nx), const float *yTotals SIZE(2 * ny), float *out SIZE(nx * ny),
                          int nx, int ny WHERE(ny >= 0 && (!symmetric || ny == nx)), int m, bool symmetric, bool squared) {
  float *tile = tileIn(scratch);
  const int across = CEIL_DIV(ny, TILE);
  for (int item = from; item < to; item++) {
    const int tileRow = symmetric ? triangleRow(item) : item / across;
    const size_t top = (size_t)tileRow * TILE;
    const size_t left = (symmetric ? item - (size_t)tileRow * (tileRow + 1) / 2 : (size_t)item % across) * TILE;
    const int height = MIN(TILE, nx - top), width = MIN(TILE, ny - left);
    const bool diagonal = symmetric && top == left;
    const Operand a = {x + top * m, m, 1}, b = {y + left * m, m, 1};
    if (squared) productTile(PRODUCTS, scratch, a, height, b, width, m, diagonal, tile, TILE);
    else productTile(MINIMA, scratch, a, height, b, width, m, diagonal, tile, TILE);
    for (int i = 0; i < height; i++) {
      const float *row = a.values + (size_t)i * m, total = xTotals[top + i], size = xTotals[nx + top + i];
      float *target = out + (top + i) * ny + left;
      const int count = diagonal ? i + 1 : width;
      if (i + 4 < height) prefetch(target + 4 * (size_t)ny, count);
      if (squared) finishRow(true, tile + i * TILE, count, row, total, size, b.values, yTotals + left, yTotals + ny + left, m, target);
      else finishRow(false, tile + i * TILE, count, row, total, size, b.values, yTotals + left, yTotals + ny + left, m, target);
    }
    float *mirror = out + left * ny + top;
    if (symmetric && !diagonal) copyTransposed(tile, TILE, height, width, mirror, ny);
    for (int j = 0; diagonal && j < width; j++)
      for (int i = j + 1; i < height; i++) mirror[(size_t)j * ny + i] = tile[i * TILE + j];
  }
}

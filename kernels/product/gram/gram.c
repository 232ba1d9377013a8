#include "../tiles/tile.h"

#define SLAB 256
#define LOWER_TILES(m) (CEIL_DIV(m, TILE) * (CEIL_DIV(m, TILE) + 1) / 2)

#ifdef FLOAT64
#define loadInFloat64 load64
#else
#define loadInFloat64 loadPromoted
#endif

INLINE void addPromoted(double *target, const Real *source, int count) {
  int j = 0;
  for (; j + LANES64 <= count; j += LANES64) store64(target + j, load64(target + j) + loadInFloat64(source + j));
  for (; j < count; j++) target[j] += source[j];
}

KERNEL void gramTiles(int from,
                      int to ITEMS(groups * LOWER_TILES(m)),
                      Real *scratch SIZE(TILE_SCRATCH),
                      const Real *x SIZE(n * m),
                      double *partial SIZE(groups * (m * m + m)),
                      int n,
                      int m,
                      int firstRow WHERE(firstRow >= 0 && firstRow <= n),
                      int groups) {
  int64_t tiles = LOWER_TILES((int64_t)m);
  for (int item = from; item < to; item++) {
    int64_t group = item / tiles, tileRow = triangleRow(item % tiles);
    int64_t row = tileRow * TILE, column = (item % tiles - tileRow * (tileRow + 1) / 2) * TILE;
    int height = MIN(TILE, m - row), width = MIN(TILE, m - column);
    double *products = partial + group * m * (m + 1), *sums = products + (size_t)m * m;
    int64_t end = firstRow + (group + 1) * (n - firstRow) / groups;
    for (int64_t k = firstRow + group * (n - firstRow) / groups; k < end; k += SLAB) {
      int steps = MIN(SLAB, end - k);
      Operand left = {x + k * m + row, 1, m}, right = {x + k * m + column, 1, m};
      productTile(PRODUCTS, scratch, left, height, right, width, steps, row == column, tileIn(scratch), TILE);
      for (int i = 0; i < height; i++)
        addPromoted(products + (row + i) * m + column, tileIn(scratch) + i * TILE, row == column ? i + 1 : width);
      for (size_t step = 0; row == column && step < (size_t)steps; step++)
        addPromoted(sums + column, right.values + step * m, width);
    }
  }
}

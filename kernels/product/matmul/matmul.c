#include "../tiles/tile.h"

#define FEW_ROWS 32
#define LONGEST_DOT 8192

static Real dot(const Real *a, const Real *b, int count) {
  Reals sums[4] = {0};
  int k = 0;
  for (; k + 4 * REAL_LANES <= count; k += 4 * REAL_LANES) {
    UNROLL for (int v = 0; v < 4; v++) sums[v] += loadReals(a + k + v * REAL_LANES) * loadReals(b + k + v * REAL_LANES);
  }
  for (; k < count; k += REAL_LANES) sums[0] += loadUpTo(a + k, count - k) * loadUpTo(b + k, count - k);
  return sumReals((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

static void multiply(Real *scratch, Operand a, int rows, Operand b, int columns, int depth, Real *out, size_t stride) {
  productTile(PRODUCTS, scratch, a, rows, b, columns, depth, false, out, stride);
}

KERNEL void multiplyTiles(int from,
                          int to ITEMS(CEIL_DIV(rows, tileRows) * CEIL_DIV(columns, TILE) * slabs),
                          Real *scratch SIZE(TILE_SCRATCH),
                          const Real *a SIZE(rows * depth),
                          const Real *b SIZE(columns * depth),
                          Real *out SIZE(slabs * rows * columns),
                          int rows,
                          int columns,
                          int depth,
                          int tileRows WHERE(tileRows >= 1),
                          int slabs,
                          bool transposeA,
                          bool transposeB,
                          bool symmetric WHERE(!symmetric || (rows == columns && tileRows == TILE))) {
  Operand left = {a, transposeA ? 1 : depth, transposeA ? rows : 1};
  Operand right = {b, transposeB ? depth : 1, transposeB ? 1 : columns};
  int64_t across = CEIL_DIV((int64_t)columns, TILE), tiles = across * CEIL_DIV((int64_t)rows, tileRows);
  for (int item = from; item < to; item++) {
    int64_t slab = item / tiles, row = item % tiles / across * tileRows, column = item % across * TILE;
    if (symmetric && column > row) continue;
    int first = slab * depth / slabs, steps = (slab + 1) * depth / slabs - first;
    int height = MIN(tileRows, rows - row), width = MIN(TILE, columns - column);
    Operand x = operandAt(left, row, first), y = operandAt(right, column, first);
    Real *product = out + slab * rows * columns, *target = product + row * columns + column;
    if (MIN(height, width) <= 2 && x.stepStride == 1 && y.stepStride == 1 && steps <= LONGEST_DOT) {
      for (size_t i = 0; i < (size_t)height; i++)
        for (int j = 0; j < width; j++)
          target[i * columns + j] = dot(operandAt(x, i, 0).values, operandAt(y, j, 0).values, steps);
    } else if (height <= FEW_ROWS && width > height && transposeB && steps > FEW_ROWS) {
      multiply(scratch, y, width, x, height, steps, tileIn(scratch), FEW_ROWS);
      copyTransposed(tileIn(scratch), FEW_ROWS, width, height, target, columns);
    } else multiply(scratch, x, height, y, width, steps, target, columns);
    if (symmetric && column < row)
      copyTransposed(target, columns, height, width, product + column * columns + row, columns);
  }
}

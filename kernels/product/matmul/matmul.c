#include "../tiles/tile.h"

#define FEW_ROWS 32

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
    if (height <= FEW_ROWS && width > height && transposeB && steps > FEW_ROWS) {
      multiply(scratch, y, width, x, height, steps, tileIn(scratch), FEW_ROWS);
      copyTransposed(tileIn(scratch), FEW_ROWS, width, height, target, columns);
    } else multiply(scratch, x, height, y, width, steps, target, columns);
    if (symmetric && column < row)
      copyTransposed(target, columns, height, width, product + column * columns + row, columns);
  }
}

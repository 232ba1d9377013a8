// The native twin of tile.as.ts. The right operand is packed, DEPTH steps at a time, into panels a few vectors wide.
// A block of BLOCK_ROWS rows by one panel stays in registers, and the left operand is broadcast from where it lies.
#pragma once
#include "../../runtime/native/vector.h"

#define TILE 128
#define DEPTH (1024 / (int)sizeof(Real))
#define BLOCK_ROWS 6
#define PANEL_VECTORS (REGISTERS / 8)
#define PANEL (PANEL_VECTORS * REAL_LANES)
/** The rows of the left operand that stay in the second cache while the panels pass. */
#define BAND (CEIL_DIV(TILE, BLOCK_ROWS) * BLOCK_ROWS)
/** In `Real`s: the packed operands, then a tile. */
#define TILE_SCRATCH ((TILE + BAND) * DEPTH + TILE * TILE)
/** How many steps ahead of packing a strided operand is fetched; the processor does not foresee long strides. */
#define AHEAD 8

/** What a tile sums: the products or, in float32, the minima of pairs of values. */
typedef enum { PRODUCTS, MINIMA } Terms;

/** Step `k` of row `i` is at `i * rowStride + k * stepStride`. One of the strides is 1. */
typedef struct {
  const Real *values;
  size_t rowStride, stepStride;
} Operand;

INLINE Operand operandAt(Operand x, size_t row, size_t step) {
  x.values += row * x.rowStride + step * x.stepStride;
  return x;
}

/** Room for a result of TILE by TILE. */
INLINE Real *tileIn(Real *scratch) { return scratch + (TILE + BAND) * DEPTH; }

/** The row of entry `index` in a lower triangle counted row by row. */
INLINE int triangleRow(int index) { return (sqrt(8.0 * index + 1) - 1) / 2; }

INLINE Reals loadUpTo(const Real *source, int count) {
  return count >= REAL_LANES ? loadReals(source) : loadFirstReals(source, count);
}

INLINE void storeUpTo(Real *target, Reals values, int count) {
  if (count >= REAL_LANES) storeReals(target, values);
  else storeFirstReals(target, values, count);
}

INLINE void prefetch(const Real *values, int count) {
  for (int at = 0; at < count; at += 64 / sizeof(Real)) __builtin_prefetch(values + at);
}

/** Writes the transpose of `height` rows of `width` values. */
static __attribute__((unused)) void copyTransposed(const Real *source, size_t sourceStride, int height, int width,
                                                   Real *target, size_t targetStride) {
  for (int j = 0; j < width; j += REAL_LANES) {
    for (int i = 0; i < height; i += REAL_LANES) {
      const Real *from = source + i * sourceStride + j;
      Real *to = target + j * targetStride + i;
      if (i + REAL_LANES <= height && j + REAL_LANES <= width) {
        Reals rows[REAL_LANES];
        UNROLL for (int r = 0; r < REAL_LANES; r++) rows[r] = loadReals(from + r * sourceStride);
        transposeReals(rows);
        UNROLL for (int r = 0; r < REAL_LANES; r++) storeReals(to + r * targetStride, rows[r]);
        continue;
      }
      for (int r = 0; r < MIN(REAL_LANES, height - i); r++)
        for (int c = 0; c < MIN(REAL_LANES, width - j); c++) to[c * targetStride + r] = from[r * sourceStride + c];
    }
  }
}

/** Each panel holds its rows step by step. The last vector is padded with zeros. */
static __attribute__((unused)) void packRight(Operand b, int count, int steps, Real *panels) {
  if (b.rowStride == 1) {
    for (int k = 0; k < steps; k++) {
      const Real *step = b.values + k * b.stepStride;
      prefetch(step + AHEAD * b.stepStride, count);
      for (unsigned j = 0; j < (unsigned)count; j += REAL_LANES)
        storeReals(panels + (j / PANEL * steps + k) * PANEL + j % PANEL, loadUpTo(step + j, count - j));
    }
    return;
  }
  for (int j = 0; j < count; j += REAL_LANES) {
    Real *lanes = panels + j / PANEL * steps * PANEL + j % PANEL;
    for (int k = 0; count - j < REAL_LANES && k < steps; k++) storeReals(lanes + k * PANEL, (Reals){0});
    copyTransposed(b.values + j * b.rowStride, b.rowStride, MIN(REAL_LANES, count - j), steps, lanes, PANEL);
  }
}

/** Gathers a transposed left operand, so that each block's rows lie together. The last is padded with zeros. */
static __attribute__((unused)) void packLeft(Operand a, int count, int steps, Real *blocks) {
  for (int k = 0; k < steps; k++) {
    const Real *step = a.values + k * a.stepStride;
    prefetch(step + AHEAD * a.stepStride, count);
    Real *slot = blocks + k * BLOCK_ROWS;
    int i = 0;
    for (; i + BLOCK_ROWS <= count; i += BLOCK_ROWS) memcpy(slot + i * steps, step + i, sizeof(Real) * BLOCK_ROWS);
    for (int r = 0; i < count && r < BLOCK_ROWS; r++) slot[i * steps + r] = i + r < count ? step[i + r] : 0;
  }
}

INLINE Reals accumulate(Terms terms, Reals a, Reals b, Reals sum) {
#ifndef FLOAT64
  if (terms == MINIMA) return least(a, b) + sum;
#endif
  return a * b + sum;
}

/** Up to BLOCK_ROWS rows by `vectors` vectors of a panel, of which `width` values count. */
INLINE void productBlock(Terms terms, int vectors, bool isPacked, Operand a, int height, const Real *panel, int width,
                         int steps, Real *out, size_t outStride, bool fresh) {
  const Real *rows[BLOCK_ROWS];
  Reals sums[BLOCK_ROWS][PANEL_VECTORS] = {0};
  UNROLL for (int i = 0; i < BLOCK_ROWS; i++) {
    // A short block repeats its last row.
    rows[i] = a.values + (isPacked ? i : MIN(i, height - 1) * a.rowStride);
    UNROLL for (int v = 0; v < vectors; v++) __builtin_prefetch(out + i * outStride + v * REAL_LANES, 1);
  }
  for (size_t k = 0; k < (size_t)steps; k++, panel += PANEL) {
    Reals right[PANEL_VECTORS];
    UNROLL for (int v = 0; v < vectors; v++) right[v] = loadReals(panel + v * REAL_LANES);
    UNROLL for (int i = 0; i < BLOCK_ROWS; i++) {
      Reals left = splatReals(rows[i][isPacked ? k * BLOCK_ROWS : k]);
      UNROLL for (int v = 0; v < vectors; v++) sums[i][v] = accumulate(terms, left, right[v], sums[i][v]);
    }
  }
  UNROLL for (int i = 0; i < BLOCK_ROWS; i++) {
    if (i >= height) break;
    UNROLL for (int v = 0; v < vectors; v++) {
      Real *target = out + i * outStride + v * REAL_LANES;
      int count = v + 1 < vectors ? REAL_LANES : width - v * REAL_LANES;
      storeUpTo(target, fresh ? sums[i][v] : sums[i][v] + loadUpTo(target, count), count);
    }
  }
}

/**
 * Writes to `out` the sums of terms of any number of `rows` of `a` with at most TILE `columns`, the rows of `b`.
 * With `lowerOnly`, entries above the diagonal may be left as they were. `terms` must be a constant.
 */
INLINE void productTile(Terms terms, Real *scratch, Operand a, int rows, Operand b, int columns, int depth,
                        bool lowerOnly, Real *out, size_t outStride) {
  Real *blocks = scratch + TILE * DEPTH;
  bool isPacked = a.stepStride != 1;
  for (int k = 0; k == 0 || k < depth; k += DEPTH) {
    int steps = MIN(DEPTH, depth - k);
    packRight(operandAt(b, 0, k), columns, steps, scratch);
    for (int top = 0; top < rows; top += BAND) {
      int bottom = MIN(rows, top + BAND);
      if (isPacked) packLeft(operandAt(a, top, k), bottom - top, steps, blocks);
      for (int j = 0; j < columns; j += PANEL) {
        int width = MIN(PANEL, columns - j);
        for (int i = top; i < bottom; i += BLOCK_ROWS) {
          if (lowerOnly && i + BLOCK_ROWS <= j) continue;
          Operand packed = {blocks + (i - top) * steps, 1, BLOCK_ROWS}, inPlace = operandAt(a, i, k);
          Real *panel = scratch + j * steps, *block = out + i * outStride + j;
          // Unrolled, so that each width has a loop of its own.
          UNROLL for (int vectors = 1; vectors <= PANEL_VECTORS; vectors++) {
            if (vectors != CEIL_DIV(width, REAL_LANES)) continue;
            if (isPacked) productBlock(terms, vectors, true, packed, bottom - i, panel, width, steps, block, outStride, !k);
            else productBlock(terms, vectors, false, inPlace, bottom - i, panel, width, steps, block, outStride, !k);
          }
        }
      }
    }
  }
}

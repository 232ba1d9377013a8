// The native twin of the scan. Queries come in the panels of scan.as.ts; the rows' panels are two vectors wide.
#include "../best-lists/best.h"
#include "../direct.h"

#define QUANTIZED_NORM 32000.f
#define LEAST_SQUARED_NORM 1e-30f
#define WIDE (2 * LANES)
#define QUERIES (REGISTERS / 4)

typedef int16_t Shorts __attribute__((vector_size(VECTOR_BYTES)));

// Every second lane of two vectors of `Shorts`.
#define EVEN8(at) at, at + 2, at + 4, at + 6, at + 8, at + 10, at + 12, at + 14
#if VECTOR_BYTES == 64
#define EVEN_LANES EVEN8(0), EVEN8(16), EVEN8(32), EVEN8(48)
#elif VECTOR_BYTES == 32
#define EVEN_LANES EVEN8(0), EVEN8(16)
#else
#define EVEN_LANES EVEN8(0)
#endif

/** Adds to each lane the products of its two 16-bit halves. */
INLINE Ints addPairProducts(Ints sum, Ints a, Ints b) {
#if VECTOR_BYTES == 64
  sum += (Ints)_mm512_madd_epi16((__m512i)a, (__m512i)b);
#elif VECTOR_BYTES == 32
  sum += (Ints)_mm256_madd_epi16((__m256i)a, (__m256i)b);
#else
  int16x8_t left = (int16x8_t)a, right = (int16x8_t)b;
  sum += (Ints)vpaddq_s32(vmull_s16(vget_low_s16(left), vget_low_s16(right)), vmull_high_s16(left, right));
#endif
  return sum;
}

/** Up to `2 LANES` values from column `k` on, times `factor`, as 16-bit integers. */
INLINE Floats quantize(const float *row, int k, int m, float factor) {
  Shorts halves[2];
  UNROLL for (int half = 0; half < 2; half++) {
    int at = MIN(m, k + half * LANES);
    Floats values = at + LANES <= m ? load(row + at) : loadFirst(row + at, m - at);
    // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
    halves[half] = (Shorts)(values * factor + 12582912.f);
  }
  return (Floats)__builtin_shufflevector(halves[0], halves[1], EVEN_LANES);
}

/** One vector's width of a panel: squared lengths, units, then pairs of columns. Rows past `ny` repeat the last one. */
static void quantizeRows(const float *y, int first, int ny, int m, float *lanes) {
  const float *rows[LANES];
  float factors[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    rows[lane] = y + (size_t)MIN(first + lane, ny - 1) * m;
    float square = sumSquares(rows[lane], m);
    bool usable = square > LEAST_SQUARED_NORM && square < INFINITY;
    lanes[lane] = usable ? square : NAN;
    lanes[WIDE + lane] = sqrtf(square) / QUANTIZED_NORM;
    factors[lane] = usable ? QUANTIZED_NORM / sqrtf(square) : 0;
  }
  for (int k = 0; k < m; k += 2 * LANES) {
    Floats pairs[LANES];
    UNROLL for (int lane = 0; lane < LANES; lane++) pairs[lane] = quantize(rows[lane], k, m, factors[lane]);
    transpose(pairs);
    UNROLL for (int p = 0; p < LANES; p++) if (k + 2 * p < m) store(lanes + (size_t)(2 + k / 2 + p) * WIDE, pairs[p]);
  }
}

/** Not inlined, so that nothing else competes for the registers. */
static __attribute__((noinline)) void integerProducts(const int32_t *left, const float *right, int pairs, Ints out[QUERIES][2]) {
  Ints sums[QUERIES][2] = {0};
  for (const float *end = right + (size_t)pairs * WIDE; right != end; right += WIDE, left += 8) {
    Ints low = (Ints)load(right), high = (Ints)load(right + LANES);
    UNROLL for (int i = 0; i < QUERIES; i++) {
      Ints query = left[i] + (Ints){0};
      sums[i][0] = addPairProducts(sums[i][0], query, low);
      sums[i][1] = addPairProducts(sums[i][1], query, high);
    }
  }
  UNROLL for (int i = 0; i < QUERIES; i++) out[i][0] = sums[i][0], out[i][1] = sums[i][1];
}

KERNEL void scanBlocks(int from, int to ITEMS(CEIL_DIV(count, blockQueries) * CEIL_DIV(ny, blockRows)),
                       uint8_t *scratch SIZE(8 * count * k + 64 + 4 * (2 + (m + 1) / 2) * CEIL_DIV(blockRows, 32) * 32),
                       const float *x SIZE(nx * m), const int32_t *queries SIZE(count),
                       const float *panels SIZE(CEIL_DIV(count, 8) * 8 * (2 + (m + 1) / 2)), const float *y SIZE(ny * m),
                       int count, int nx WHERE(nx >= 1), int ny, int m WHERE(m >= 1), int k WHERE(k >= 1),
                       int blockQueries WHERE(blockQueries >= 8 && blockQueries % 8 == 0), int blockRows WHERE(blockRows >= 1)) {
  float *rowPanels = afterLists(scratch, count, k);
  const size_t depth = 2 + (m + 1) / 2;
  const int down = CEIL_DIV(count, blockQueries);
  const float moved = 0.51f * sqrtf(m);
  const float slack = moved * (2.01f * QUANTIZED_NORM + moved), keep = 1 - (m + 64) * 6e-8f;
  for (int item = from; item < to; item++) {
    const int top = item % down * blockQueries, left = item / down * blockRows;
    const int width = MIN(blockRows, ny - left);
    for (int j = 0; j < CEIL_DIV(width, WIDE) * WIDE; j += LANES)
      quantizeRows(y, left + j, ny, m, rowPanels + (j - j % WIDE) * depth + j % WIDE);
    for (int j = 0; j < width; j += WIDE) {
      const float *rows = rowPanels + j * depth;
      for (int i = top; i < MIN(count, top + blockQueries); i += QUERIES) {
        const float *some = panels + (i & ~7) * depth + (i & 7);
        Ints products[QUERIES][2];
        integerProducts((const int32_t *)some + 16, rows + 2 * WIDE, depth - 2, products);
        for (int lane = 0; lane < MIN(QUERIES, count - i); lane++) {
          uint64_t *list = bestOf(scratch, i + lane, k);
          uint64_t open = 0;
          UNROLL for (int v = 0; v < 2; v++) {
            Floats product = __builtin_convertvector(products[lane][v], Floats) + slack;
            Floats bound = (some[lane] + load(rows + v * LANES)) * keep - 2 * some[8 + lane] * load(rows + WIDE + v * LANES) * product;
            // NaN anywhere excludes nothing.
            open |= (uint64_t)laneBits(~(bound > limitOf(list))) << v * LANES;
          }
          for (; open && j + __builtin_ctzll(open) < width; open &= open - 1) {
            int row = left + j + __builtin_ctzll(open);
            offer(list, k, row, sumGaps(true, x + (size_t)within(queries[i + lane], nx) * m, y + (size_t)row * m, m));
          }
        }
      }
    }
  }
}

// The native twin of `searchDtw`. It bounds all rows of a block first, so that it can start with the likeliest.
#include "dtw.h"

INLINE Floats addOutside(Floats sum, Floats point, Floats lower, Floats upper) {
  Floats outside = point - least(greatest(point, lower), upper);
  return outside * outside + sum;
}

/** Keogh's bound for `count` rows. */
INLINE void boundRows(int count, const float *y, int m, const float *lower, const float *upper, float *bounds) {
  Floats sums[4] = {0};
  int j = 0;
  for (; j + LANES <= m; j += LANES) {
    UNROLL for (int r = 0; r < count; r++) sums[r] = addOutside(sums[r], load(y + (size_t)r * m + j), load(lower + j), load(upper + j));
  }
  UNROLL for (int r = 0; r < count; r++) {
    if (j < m) sums[r] = addOutside(sums[r], loadFirst(y + (size_t)r * m + j, m - j), loadFirst(lower + j, m - j), loadFirst(upper + j, m - j));
    bounds[r] = sumLanes(sums[r]);
  }
}

typedef struct {
  const float *query, *lower, *upper, *y;
  int ny, m, k;
  Bands bands;
  uint64_t *list;
  Floats *work;
  /** Bounds are summed in another order than the distance, so comparisons allow for rounding. */
  float lenient;
} Search;

static void compare(const Search *search, const int32_t *rows, int size) {
  const int m = search->m;
  Floats *group = search->work, *ahead = group + m, *costs = ahead + m + 1;
  interleave(search->y, search->ny, m, rows, size, m, group);
  Floats sum = ahead[m] = splat(0);
  for (int j = m - 1; j >= 0; j--) ahead[j] = sum = addOutside(sum, group[j], splat(search->lower[j]), splat(search->upper[j]));
  if (!dtwLanes(search->query, m, group, m, &search->bands, limitOf(search->list) * search->lenient, ahead, costs)) return;
  for (int lane = 0; lane < size; lane++) offer(search->list, search->k, rows[lane], costs[m][lane]);
}

/** Compares the row of the least bound in each lane, and marks its bound as spent by a negative one. */
static void compareLikeliest(const Search *search, float *bounds, int first, int count) {
  Floats lowest = load(bounds), places = {0};
  for (int j = LANES; j + LANES <= count; j += LANES) {
    places = choose(load(bounds + j) < lowest, (Floats)(j + (Ints){0}), places);
    lowest = least(lowest, load(bounds + j));
  }
  int32_t rows[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    rows[lane] = first + ((Ints)places)[lane] + lane;
    bounds[rows[lane] - first] = -1;
  }
  compare(search, rows, LANES);
}

KERNEL void searchDtw(int from, int to ITEMS(nx * CEIL_DIV(ny, blockRows)),
                      uint8_t *scratch SIZE(8 * nx * k + 64 * (3 + 3 * m) + 4 * blockRows), const float *x SIZE((firstRow + nx) * m),
                      const float *y SIZE(ny * m), const float *limits SIZE(2 * nx * m), int firstRow, int nx, int ny,
                      int m WHERE(m >= 1 && m < 1 << 29), int blockRows WHERE(blockRows >= 1), int k WHERE(k >= 1),
                      int band WHERE(band >= 0 && band <= m)) {
  Search search = {.y = y, .ny = ny, .m = m, .k = k, .bands = {band + (Ints){0}, band, band}, .lenient = 1 + (m + 8) * 2.4e-7f};
  search.work = afterLists(scratch, nx, k);
  float *bounds = (float *)(search.work + 3 * m + 2);
  const int across = CEIL_DIV(ny, blockRows);
  for (int item = from; item < to; item++) {
    const size_t i = item / across;
    const int first = item % across * blockRows, count = MIN(blockRows, ny - first);
    search.query = x + (firstRow + i) * m;
    search.lower = limits + 2 * i * m;
    search.upper = search.lower + m;
    search.list = bestOf(scratch, i, k);
    int j = 0;
    for (; j + 4 <= count; j += 4) boundRows(4, y + (size_t)(first + j) * m, m, search.lower, search.upper, bounds + j);
    for (; j < count; j++) boundRows(1, y + (size_t)(first + j) * m, m, search.lower, search.upper, bounds + j);
    if (count >= LANES && limitOf(search.list) == INFINITY) compareLikeliest(&search, bounds, first, count);

    int32_t rows[LANES];
    int size = 0;
    for (j = 0; j < count; j += LANES) {
      Floats some = loadFirst(bounds + j, MIN(LANES, count - j));
      Ints excluded = (some > limitOf(search.list) * search.lenient) | (some < 0);
      for (unsigned open = laneBits(~excluded & firstLanes(count - j)); open; open &= open - 1) {
        rows[size++] = first + j + __builtin_ctz(open);
        if (size == LANES) compare(&search, rows, size), size = 0;
      }
    }
    if (size > 0) compare(&search, rows, size);
  }
}

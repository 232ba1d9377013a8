// The native twin of elastic.as.ts. All steps into a few vectors of cells are tried in registers.
#include "../../pairs/direct.h"

#define STEPS 35
#define STEP_SIZE 52
#define HISTORY 8
#define MARGIN 16
#define TERMS 9
/** Vectors of cells that share the loads of a step's weights. */
#define CELLS (REGISTERS == 16 ? 3 : 4)

/** The advances of `elasticSteps`, as constants, so that each step's loop is unrolled. */
static const int ACROSS[STEPS] = {1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 6, 6, 6, 7, 7, 7, 7, 7, 7};
static const int ALONG[STEPS] = {1, 2, 3, 4, 5, 6, 7, 1, 3, 5, 7, 1, 2, 4, 5, 7, 1, 3, 5, 7, 1, 2, 3, 4, 6, 7, 1, 5, 7, 1, 2, 3, 4, 5, 6};

typedef __typeof__((Reals){0} < (Reals){0}) Flags;

INLINE Reals pick(Flags where, Reals yes, Reals no) { return (Reals)choose((Ints)where, (Floats)yes, (Floats)no); }
INLINE int nodeCount(int step) { return MAX(ACROSS[step], ALONG[step]) + 1; }
INLINE const double *nodeOf(const double *steps, int step, int node) { return steps + step * STEP_SIZE + 4 + 6 * node; }
INLINE int offsetOf(const double *node, int side) { return within(node[side], 7); }

/** A sequence at a node of steps from `start` on: x for `side` 0, y for 1. */
INLINE Reals atNode(const Real *start, const double *node, int side) {
  const Real *point = start + offsetOf(node, side);
  return (Real)node[2 + 2 * side] * loadReals(point) + (Real)node[3 + 2 * side] * loadReals(point + 1);
}

static double normOf(const Real *row, int m) {
  double sum = 0;
  for (int j = 0; j < m; j++) sum += (j == 0 || j == m - 1 ? 0.5 : 1) * row[j] * row[j];
  return sqrt(sum / (m - 1));
}

static bool comesLater(const Real *x, const Real *y, int m) {
  int j = 0;
  while (j < m - 1 && x[j] == y[j]) j++;
  return x[j] > y[j];
}

static void squareSteps(const Real *y, int m, size_t stride, const double *steps, Real *squares) {
  for (int step = 0; step < STEPS; step++, squares += stride) {
    memset(squares - MARGIN, 0, sizeof(Real) * stride);
    for (int index = 0; index < nodeCount(step); index++) {
      double node[6];
      memcpy(node, nodeOf(steps, step, index), sizeof node);
      for (int j = 0; j < m; j += REAL_LANES) {
        Reals value = atNode(y + j - ALONG[step], node, 1);
        storeReals(squares + j, value * value + loadReals(squares + j));
      }
    }
  }
}

/** The `TERMS` of every step, as vectors over the rows that end at `x` and after. */
static void weighSteps(const Real *x, const double *steps, double penalty, Real *terms) {
  for (int step = 0; step < STEPS; step++) {
    Reals own[TERMS] = {splatReals(penalty * steps[step * STEP_SIZE + 2])};
    for (int index = 0; index < nodeCount(step); index++) {
      const double *node = nodeOf(steps, step, index);
      Reals value = atNode(x - ACROSS[step], node, 0);
      own[0] += value * value;
      own[1 + offsetOf(node, 1)] += value * (Real)(-2 * node[4]);
      own[2 + offsetOf(node, 1)] += value * (Real)(-2 * node[5]);
    }
    UNROLL for (int term = 0; term < TERMS; term++) storeReals(terms + (step * TERMS + term) * REAL_LANES, own[term]);
  }
}

/** Cells from column `j` on. `rows[a]` holds the totals `a` rows above. */
INLINE void fillCells(int vectors, int j, const Real *terms, const Real *y, const Real *squares, size_t stride, Real *const *rows, uint8_t *choices) {
  Reals best[CELLS], chosen[CELLS] = {0};
  UNROLL for (int v = 0; v < vectors; v++) best[v] = splatReals(INFINITY);
  _Pragma("GCC unroll 35") for (int step = 0; step < STEPS; step++) {
    const int start = j - ALONG[step];
    Reals sums[CELLS];
    // Without this fence the compiler keeps every vector of y that it has loaded, and spills.
    __asm__ volatile("" : "+r"(y), "+r"(squares));
    UNROLL for (int v = 0; v < vectors; v++) sums[v] = terms[step * TERMS * REAL_LANES] + loadReals(squares + j + v * REAL_LANES);
    UNROLL for (int k = 0; k <= ALONG[step]; k++) {
      Real weight = terms[(step * TERMS + 1 + k) * REAL_LANES];
      UNROLL for (int v = 0; v < vectors; v++) sums[v] += weight * loadReals(y + start + k + v * REAL_LANES);
    }
    UNROLL for (int v = 0; v < vectors; v++) {
      Reals total = sums[v] + loadReals(rows[ACROSS[step]] + start + v * REAL_LANES);
      Flags wins = total < best[v];
      best[v] = pick(wins, total, best[v]);
      chosen[v] = pick(wins, splatReals(step), chosen[v]);
    }
    squares += stride;
  }
  UNROLL for (int v = 0; v < vectors; v++) {
    Real numbers[REAL_LANES];
    storeReals(rows[0] + j + v * REAL_LANES, best[v]);
    storeReals(numbers, chosen[v]);
    for (int lane = 0; lane < REAL_LANES; lane++) choices[j + v * REAL_LANES + lane] = (int)numbers[lane];
  }
}

static void chooseSteps(Real *work, int m, size_t stride, const double *steps, double penalty, Real *terms, uint8_t *choices) {
  Real *y = work + stride, *totals = work + 3 * stride, *squares = totals + HISTORY * stride;
  squareSteps(y, m, stride, steps, squares);
  for (size_t at = 0; at < HISTORY * stride; at += REAL_LANES) storeReals(totals - MARGIN + at, splatReals(INFINITY));
  totals[0] = 0;
  for (int i = 1; i < m; i++) {
    const int lane = (i - 1) % REAL_LANES;
    if (lane == 0) weighSteps(work + i, steps, penalty, terms);
    Real *rows[HISTORY];
    for (int above = 0; above < HISTORY; above++) rows[above] = totals + ((i - above) & (HISTORY - 1)) * stride;
    for (int j = 0; j < m; j += REAL_LANES) storeReals(rows[0] + j, splatReals(INFINITY));
    const int end = MIN(7 * i, m - 1 - (m + 5 - i) / 7) + 1;
    int j = MAX((i + 6) / 7, m - 1 - 7 * (m - 1 - i)) / REAL_LANES * REAL_LANES;
    for (; j + (CELLS - 1) * REAL_LANES < end; j += CELLS * REAL_LANES) fillCells(CELLS, j, terms + lane, y, squares, stride, rows, choices + i * stride);
    for (; j < end; j += REAL_LANES) fillCells(1, j, terms + lane, y, squares, stride, rows, choices + i * stride);
  }
}

KERNEL void alignPairs(int from, int to ITEMS(count), uint8_t *scratch SIZE(sizeof(Real) * 46 * stride + STEPS * TERMS * 64 + m * stride),
                       const Real *x SIZE(nx * m), const Real *y SIZE(ny * m), const int32_t *pairs OPTIONAL SIZE(2 * count),
                       const double *steps SIZE(STEPS * STEP_SIZE), Real *out SIZE(symmetric ? MAX(count, nx * ny) : count),
                       Real *warps OPTIONAL SIZE(count * m), int count, int firstRow, int nx WHERE(nx >= 1), int ny WHERE(ny >= 1),
                       int m WHERE(m >= 2 && m < 1 << 24), int stride WHERE(stride >= m + 64 && stride % 16 == 0),
                       bool symmetric WHERE(!symmetric || nx == ny), double lambda, double tiePenalty, double amplitudeWeight, double phaseWeight) {
  Real *work = (Real *)scratch + MARGIN, *terms = (Real *)scratch + (size_t)(3 + HISTORY + STEPS) * stride;
  uint8_t *choices = (uint8_t *)terms + STEPS * TERMS * 64;
  for (size_t pair = from; pair < (size_t)to; pair++) {
    const size_t row = within(pairs ? pairs[2 * pair] : firstRow + (int)pair / ny, nx);
    const size_t column = within(pairs ? pairs[2 * pair + 1] : (int)pair % ny, ny);
    if (symmetric && column > row) continue;
    const bool swaps = !warps && comesLater(x + row * m, y + column * m, m);
    const Real *first = swaps ? y + column * m : x + row * m, *second = swaps ? x + row * m : y + column * m;
    const double a = normOf(first, m), b = normOf(second, m);
    memset(scratch, 0, sizeof(Real) * 2 * stride);
    for (int j = 0; j < m && a * b > 0; j++) work[j] = first[j] / a, work[stride + j] = second[j] / b;
    chooseSteps(work, m, stride, steps, tiePenalty + (a * b > 0 ? MIN(1e30, lambda / (a * b)) : 0), terms, choices);

    double cost = 0, roughness = 0;
    if (warps) warps[pair * m + m - 1] = 1;
    for (int i = m - 1, j = m - 1; i > 0 && j > 0;) {
      const int step = within(choices[(size_t)i * stride + j], STEPS);
      i -= ACROSS[step];
      j -= ALONG[step];
      if (i < 0 || j < 0) break;
      roughness += steps[step * STEP_SIZE + 2];
      for (int index = 0; index < nodeCount(step); index++) {
        Reals left = atNode(work + i, nodeOf(steps, step, index), 0), right = atNode(work + stride + j, nodeOf(steps, step, index), 1);
        double gap = (double)left[0] - right[0];
        cost += gap * gap;
      }
      for (int k = 0; warps && k < ACROSS[step]; k++) warps[pair * m + i + k] = (j + (double)k * ALONG[step] / ACROSS[step]) / (m - 1);
    }
    out[pair] = amplitudeWeight * sqrt((a - b) * (a - b) + a * b * cost) + phaseWeight * 2 * asin(sqrt(roughness) / 2);
    if (symmetric) out[column * ny + row] = out[pair];
  }
}

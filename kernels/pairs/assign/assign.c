// The native twin of assign.as.ts.
#include "../direct.h"

#define SLACK 1.0001f

KERNEL void assignRows(int from, int to ITEMS(n), uint8_t *scratch OPTIONAL SIZE(0), const float *x SIZE(n * m),
                       const float *centers SIZE(k * m), const float *drifts OPTIONAL SIZE(k),
                       float *bounds SIZE(n * (k + 2)), int32_t *rows SIZE(n), double *distances OPTIONAL SIZE(n),
                       int n, int m, int k WHERE(k >= 1 && k < 1 << 28)) {
  (void)scratch, (void)n;
  for (size_t i = from; i < (size_t)to; i++) {
    float *state = bounds + i * (k + 2), *lower = state + 2;
    int best = 0;
    if (drifts) memcpy(&best, state, sizeof best);
    const int first = best = within(best, k);
    float upper = drifts ? state[1] + drifts[first] : __builtin_inff();
    bool isOpen = distances || !drifts;
    for (int c = 0; c < k; c++) {
      lower[c] = drifts ? lower[c] - drifts[c] : 0;
      isOpen |= (c != first) & (lower[c] <= SLACK * upper);
    }
    if (isOpen) {
      upper = lower[first] = __builtin_sqrtf(sumGaps(true, x + i * m, centers + (size_t)first * m, m));
      for (int c = 0; c < k; c++) {
        if (c == first || lower[c] > SLACK * upper) continue;
        lower[c] = __builtin_sqrtf(sumGaps(true, x + i * m, centers + (size_t)c * m, m));
        if (lower[c] < upper || (lower[c] == upper && c < best)) best = c, upper = lower[c];
      }
    }
    memcpy(state, &best, sizeof best);
    state[1] = upper;
    rows[i] = best;
    if (distances) distances[i] = upper;
  }
}

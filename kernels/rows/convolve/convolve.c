// The native twin of convolve.as.ts.
#include "../../pairs/direct.h"

#define GROUP 16
#define FILTERS 84
#define SUBSET_SIZE 10
/** Biases that share a pass: each takes two registers. */
#define MOST_BIASES (REGISTERS == 16 ? 6 : 8)

static void prepare(const Floats *source, const float *pads, const int32_t *subset, int channels, int m, int dilation,
                    Floats *padded, Floats *bases) {
  for (int k = 0; k < (subset ? 1 + within(subset[0] - 1, SUBSET_SIZE - 1) : 1); k++) {
    const size_t channel = subset ? within(subset[k + 1], channels) : 0;
    for (int j = 0, t = -4 * dilation; j < m + 8 * dilation; j++, t++) {
      Floats value = t >= 0 && t < m ? source[channel * m + t] : splat(pads[channel]);
      padded[j] = k > 0 ? padded[j] + value : value;
    }
  }
  for (int t = 0; t < m; t++) {
    Floats sum = padded[t];
    UNROLL for (int tap = 1; tap < 9; tap++) sum += padded[t + tap * dilation];
    bases[t] = sum / -3.f;
  }
}

INLINE Ints addWhereAbove(Ints counts, Floats output, Floats bias) {
#if VECTOR_BYTES == 64
  __m512i sums = (__m512i)counts;
  return (Ints)_mm512_mask_sub_epi32(sums, _mm512_cmp_ps_mask(output, bias, _CMP_GT_OQ), sums, _mm512_set1_epi32(-1));
#else
  return counts - (output > bias);
#endif
}

INLINE void countSome(int count, const Floats *bases, const Floats *const taps[3], int length, const float *biases,
                      float *target, size_t features, int rows) {
  Floats limits[MOST_BIASES];
  Ints above[MOST_BIASES] = {0};
  UNROLL for (int k = 0; k < count; k++) limits[k] = splat(biases[k]);
  const Floats *a = taps[0], *b = taps[1], *c = taps[2];
  for (int t = 0; t < length; t++) {
    Floats output = (bases[t] + a[t]) + (b[t] + c[t]);
    UNROLL for (int k = 0; k < count; k++) above[k] = addWhereAbove(above[k], output, limits[k]);
  }
  float shares[MOST_BIASES][LANES];
  UNROLL for (int k = 0; k < count; k++) store(shares[k], __builtin_convertvector(above[k], Floats) / (float)length);
  for (int lane = 0; lane < rows; lane++) {
    UNROLL for (int k = 0; k < count; k++) target[lane * features + k] = shares[k][lane];
  }
}

KERNEL void countOutputs(int from, int to ITEMS(CEIL_DIV(n, GROUP) * places),
                         uint8_t *scratch SIZE(64 * ((3 + channels) * m + 1)), const float *x SIZE(n * channels * m),
                         const float *pads SIZE(channels), const float *biases SIZE(features),
                         const int32_t *dilations SIZE(places), const int32_t *counts SIZE(places),
                         const int32_t *firsts SIZE(places),
                         const int32_t *subsets OPTIONAL SIZE(places * FILTERS * SUBSET_SIZE),
                         float *out SIZE(n * features), int n, int m WHERE(m >= 9 && m < 1 << 28),
                         int channels WHERE(channels >= 1), int places, int features) {
  const size_t width = (size_t)channels * m;
  Floats *source = (Floats *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63), *padded = source + width;
  Floats *bases = padded + 2 * m;
  for (int item = from; item < to; item++) {
    const int place = item % places, dilation = 1 + within(dilations[place] - 1, (m - 1) / 8);
    const int count = counts[place], first = firsts[place];
    if (count < 0 || first < 0 || first + (int64_t)FILTERS * count > features) continue;
    for (size_t top = item / places * GROUP, bottom = MIN((size_t)n, top + GROUP); top < bottom; top += LANES) {
      const int rows = MIN(LANES, n - top);
      for (int lane = 0; lane < LANES; lane++)
        for (size_t j = 0; j < width; j++) source[j][lane] = x[(top + MIN(lane, rows - 1)) * width + j];
      int filter = 0;
      for (int a = 0; a < 9; a++)
        for (int b = a + 1; b < 9; b++)
          for (int c = b + 1; c < 9; c++, filter++) {
            const int32_t *subset = subsets ? subsets + ((size_t)FILTERS * place + filter) * SUBSET_SIZE : NULL;
            if (subset || filter == 0) prepare(source, pads, subset, channels, m, dilation, padded, bases);
            const int margin = (place + filter) % 2 * 4 * dilation;
            const Floats *start = padded + margin, *taps[3] = {start + a * dilation, start + b * dilation, start + c * dilation};
            for (int k = 0; k < count; k += MOST_BIASES) {
              const size_t feature = first + filter * count + k;
              // Unrolled, so that each number of biases has a loop of its own.
              UNROLL for (int some = 1; some <= MOST_BIASES; some++) {
                if (some != MIN(MOST_BIASES, count - k)) continue;
                countSome(some, bases + margin, taps, m - 2 * margin, biases + feature, out + top * features + feature, features, rows);
              }
            }
          }
    }
  }
}

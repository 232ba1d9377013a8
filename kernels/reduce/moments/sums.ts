/** In the order in which fast kernels write them. */
export const MOMENT_FIELDS = ["weight", "meanX", "meanY", "xx", "yy", "xy", "low", "high"] as const;

/**
 * One number a line in each field: the total weight, the means, the weighted sums of centred squares and products,
 * and the extremes of `x`. All are 0 for a line with no weight, and a constant's sum of squares is exactly 0.
 */
export type Moments = Record<(typeof MOMENT_FIELDS)[number], Float64Array>;

export function emptyMoments(lines: number): Moments {
  return Object.fromEntries(MOMENT_FIELDS.map((field) => [field, new Float64Array(lines)])) as Moments;
}

/** Adds parts of lines `[from, to)`, laid out `[part, line, field]`, to `total` by the pairwise update of Chan et al. */
export function mergeParts(
  parts: Float32Array | Float64Array,
  total: Moments,
  from = 0,
  to = total.weight.length,
): void {
  const { weight, meanX, meanY, xx, yy, xy, low, high } = total;
  for (let at = 0, i = from; at < parts.length; at += MOMENT_FIELDS.length, i = i + 1 < to ? i + 1 : from) {
    const before = weight[i];
    if (parts[at] === 0) continue;
    weight[i] += parts[at];
    const share = parts[at] / weight[i];
    const dx = parts[at + 1] - meanX[i];
    const dy = parts[at + 2] - meanY[i];
    meanX[i] += share * dx;
    meanY[i] += share * dy;
    xx[i] += parts[at + 3] + before * share * dx * dx;
    yy[i] += parts[at + 4] + before * share * dy * dy;
    xy[i] += parts[at + 5] + before * share * dx * dy;
    if (before === 0 || parts[at + 6] < low[i]) low[i] = parts[at + 6];
    if (before === 0 || parts[at + 7] > high[i]) high[i] = parts[at + 7];
  }
}

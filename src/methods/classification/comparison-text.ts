import type { Comparison } from "../distance/comparison.js";

/** Metrics that are learnt from the training curves, so that two shards measure different things. */
const LEARNT_METRICS = ["pca", "mahalanobis"];

/** A metric with its options, as in `dtw(window 0.1)`. */
export function describeMetric(metric: Comparison["metric"]): string {
  if (typeof metric === "string") return metric;
  if (typeof metric === "function") return "own function";
  const { name, ...options } = metric;
  const listed = Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([option, value]) => `${option} ${JSON.stringify(value)}`);
  return listed.length > 0 ? `${name}(${listed.join(", ")})` : name;
}

export function describeComparison({ metric, derivative }: Comparison): string {
  return describeMetric(metric) + (derivative > 0 ? ` on derivative ${derivative}` : "");
}

/** Text that is equal for two training sets if their distances can be compared; `null` if they never can. */
export function fingerprint(comparison: Comparison, grid: Float64Array): string | null {
  const { metric, derivative, derivativeMethod, derived, missing } = comparison;
  if (typeof metric !== "function" && LEARNT_METRICS.includes(typeof metric === "string" ? metric : metric.name)) {
    return null;
  }
  if (comparison.channelWeights === "inverseVariance") return null;
  // FNV-1a, over the grid's bytes.
  const bytes = new Uint8Array(grid.buffer, grid.byteOffset, grid.byteLength);
  const hash = bytes.reduce((state, byte) => Math.imul(state ^ byte, 0x01000193), 0x811c9dc5) >>> 0;
  const method = derivative > 0 ? ` (${derived ? "given" : derivativeMethod})` : "";
  return `${describeComparison(comparison)}${method}, gaps ${missing}, grid of ${grid.length} points #${hash.toString(16)}`;
}

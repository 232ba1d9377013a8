import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { type LocalFit, neighbourCount, planFits, radiusOf, ROBUST_PASSES, ROUNDING, taper } from "./plan.js";
import type { LowessInput } from "./contract.js";
import { mapRows } from "../observed/reference.js";
import { medianOf } from "../rolling-median/reference.js";
import { interpolatePoints } from "../resample/interpolation.js";

export function lowessCpu(context: KernelContext, input: LowessInput): Promise<Tensor2D> {
  return mapRows(context, input, 2 ** 14 * input.span, ({ t, y }) => (t.length > 1 ? lowessRow(t, y, input.span) : y));
}

function lowessRow(t: Float64Array, y: Float64Array, span: number): Float64Array {
  const neighbours = neighbourCount(span, t.length);
  const fits = planFits(t, neighbours);
  const knots = Float64Array.from(fits, ({ at }) => t[at]);
  let robustness = y.map(() => 1);
  for (let pass = 0; ; pass++) {
    const values = Float64Array.from(fits, (fit) => localLine(t, y, robustness, fit, neighbours));
    const fitted = interpolatePoints("linear", knots, values, t);
    if (pass === ROBUST_PASSES) return fitted;
    const residuals = y.map((value, k) => {
      const residual = Math.abs(value - fitted[k]);
      return residual > ROUNDING * Math.abs(value) ? residual : 0;
    });
    const cutoff = 6 * medianOf(residuals);
    if (cutoff <= (1e-7 * residuals.reduce((sum, residual) => sum + residual)) / t.length) return fitted;
    robustness = residuals.map((residual) => taper(residual / cutoff, 2));
  }
}

/** The weighted least-squares line at the fit's point. Distances are in radii of the window. */
function localLine(
  t: Float64Array,
  y: Float64Array,
  robustness: Float64Array,
  fit: LocalFit,
  neighbours: number,
): number {
  const { at, start } = fit;
  const radius = radiusOf(t, fit, neighbours);
  const u = t.subarray(start, start + neighbours).map((point) => (point - t[at]) / radius);
  const weights = u.map((distance, k) => taper(Math.abs(distance), 3) * robustness[start + k]);
  const total = weights.reduce((sum, weight) => sum + weight);
  if (total === 0) return y[at];
  const mean = (term: (k: number) => number): number => weights.reduce((sum, w, k) => sum + w * term(k), 0) / total;
  const centre = mean((k) => u[k]);
  const level = mean((k) => y[start + k]);
  const variance = mean((k) => (u[k] - centre) ** 2);
  if (Math.sqrt(variance) * radius <= 0.001 * (t[t.length - 1] - t[0])) return level;
  return level - (centre * mean((k) => (u[k] - centre) * (y[start + k] - level))) / variance;
}

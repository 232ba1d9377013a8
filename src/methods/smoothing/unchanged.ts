import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import type { Smoothing } from "./smoothed-curves.js";

/** The farthest point of a lowess window has no weight, and a line passes through the other two. */
const LOWESS_FEWEST = 4;

/** Notes curves whose windows hold so few points that each local fit passes through them. */
export function noteUnchanged(job: Job, x: Curves, smoothing: Smoothing): void {
  const { counts, points, length } = x;
  const fewest =
    smoothing.method === "lowess" ? LOWESS_FEWEST : smoothing.method === "savgol" ? smoothing.degree + 2 : 2;
  const windowOf = (count: number): number =>
    smoothing.method === "lowess" ? smoothing.span * count + 1e-7 : Math.min(smoothing.window, count);
  const isUnchanged = (count: number): boolean => count > 0 && windowOf(count) < fewest;
  const unchanged = counts ? counts.filter(isUnchanged).length : isUnchanged(points.length) ? length : 0;
  if (unchanged === 0) return;
  const setting = smoothing.method === "lowess" ? `span ${smoothing.span}` : `window ${smoothing.window}`;
  const remedy = smoothing.method === "lowess" ? "span" : "window";
  job.note(
    `Smoothing leaves ${unchanged} of ${length} curves unchanged: with ${setting}, their local fits have fewer than the ${fewest} points that ${smoothing.method} needs. Raise ${remedy}, or pool sparse curves with fitFpca(x, { smooth: true }).`,
  );
}

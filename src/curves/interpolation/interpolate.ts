import { cellOf } from "../../../kernels/rows/observed/contract.js";
import { type Job, type RunOptions } from "../../core/job.js";
import { runByChannel } from "../channels.js";
import { readInterpolation } from "../create.js";
import { type CurveLayout, type Curves, type Interpolation } from "../curves.js";
import { identicalGrids } from "../grid.js";
import { snapToGrid } from "../snap.js";
import { applyRule, expectRoom, type GridRule, readGridRule } from "../grid-rule.js";
import {
  readsInFloat64,
  resampleBasis,
  type Resampled,
  resampleInFloat64,
  resampleOnDevice,
  resampleToHost,
} from "./resample.js";
import { noteEmptied } from "../note-missing.js";

/** Options of `interpolate`. */
export interface InterpolateOptions extends RunOptions {
  /** The new grid. Default `"union"`, which fills gaps. The domain grows if the grid reaches outside it. */
  grid?: GridRule;
  /** How to read a curve between and beyond its points. Default: the sample's own rule, or its basis. */
  method?: Interpolation;
}

/**
 * Puts curves on a new grid, or fills their gaps. Each curve is read from its own observed points, and is missing
 * where the method gives no value.
 *
 * @example
 * ```ts
 * const filled = await interpolate(x, { method: "fillExtend" });
 * const coarse = await interpolate(x, { grid: { points: 20 }, method: "spline" });
 * ```
 */
export async function interpolate(x: Curves, options?: InterpolateOptions): Promise<Curves> {
  return runByChannel("interpolate", [x, options], ["grid", "method"], async (job, read, x) => {
    const method = readInterpolation(read, "method");
    const points = readGridRule(job, read, x) ?? applyRule("interpolate", x, "union");
    const result = await interpolateOnto(job, x, points, method, { keepExact: true });
    return noteEmptied(
      job,
      x,
      result,
      'no point of the grid lies in its range. Check the units of the grid, or use the method "fillExtend".',
    );
  });
}

/**
 * `interpolate` as a step of another job, which owns the result. Without `method`, curves are read by their own rule
 * or basis. `keepExact` asks for float64 on any backend if the result repeats many exact values.
 */
export async function interpolateOnto(
  job: Job,
  x: Curves,
  points: Float64Array,
  method?: Interpolation,
  { keepExact = false } = {},
): Promise<Curves> {
  const rule = method ?? x.interpolation;
  if (!x.hasGaps && typeof rule !== "function" && identicalGrids(points, x.points)) return job.own(x.share());
  expectRoom(job.caller, x.length, points.length);
  const layout = layoutOn(x, points);
  const targets = { at: snapToGrid(x.points, points), width: points.length };
  const onDevice = ({ device, mask }: Resampled): Curves => x.withValues(job, device, { ...layout, mask });
  if (method === undefined && x.analytic) return onDevice(await resampleBasis(job, x, points));
  if (typeof rule === "function") {
    return job.own(x.withHostValues(job.caller, await resampleToHost(job, x, targets, rule), layout));
  }
  const copies = keepExact && !x.ragged && x.isExact && mostlyCopies(x.points, targets.at, rule);
  if (copies || (await readsInFloat64(job, x, rule))) {
    const matrix = await resampleInFloat64(job, x, targets, rule);
    return x.withMatrix(job, matrix, { ...layout, magnitudes: await x.magnitudes(job) });
  }
  return onDevice(await resampleOnDevice(job, x, targets, rule));
}

function layoutOn({ domain }: Curves, points: Float64Array): Pick<CurveLayout, "points" | "domain"> {
  return { points, domain: [Math.min(domain[0], points[0]), Math.max(domain[1], points[points.length - 1])] };
}

/** Whether the rule only repeats values, or the shorter of the two grids lies mostly in the other. */
function mostlyCopies(grid: Float64Array, at: Float64Array, rule: Interpolation): boolean {
  if (rule === "locf" || rule === "nocb") return true;
  const shared = at.filter((point) => grid[cellOf(grid, point)] === point).length;
  return 2 * shared >= Math.min(grid.length, at.length);
}

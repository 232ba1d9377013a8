import type { RunOptions } from "../../core/job.js";
import { readOptions } from "../../core/options.js";
import { readInterpolation } from "../../curves/create.js";
import type { Curves, Interpolation } from "../../curves/curves.js";
import { applyRule, readGridRule } from "../../curves/grid-rule.js";
import { interpolateOnto, type InterpolateOptions } from "../../curves/interpolation/interpolate.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import type { Estimator, FeatureEstimator, TrainingContext } from "../../estimator/estimator.js";
import type { StateSchema, StateSchemas } from "../../estimator/state.js";
import { smooth, type SmoothOptions } from "./smooth.js";
import type { Smoothing } from "./smoothed-curves.js";

/** The grid on which new curves are read. */
interface Regridding {
  /** Its points. */
  grid: Float64Array;
  /** Absent where the training curves were read from their basis. */
  method?: Interpolation;
}

function learnGrid(x: Curves, { job, parameters }: TrainingContext<object>): Regridding {
  const read = readOptions(job.caller, parameters, ["grid", "method"]);
  const method = readInterpolation(read, "method") ?? (x.analytic ? undefined : x.interpolation);
  return { grid: readGridRule(job, read, x) ?? applyRule(job.caller, x, "union"), method };
}

function regriddingSchema(s: StateSchemas): StateSchema<Regridding> {
  return s.object({ grid: s.grid, method: s.optional(s.interpolation) });
}

export const interpolateStep: Estimator<"curves", Pick<InterpolateOptions, "grid" | "method">, Regridding> = {
  kind: "interpolate",
  help: "Puts curves on one grid",
  takes: "curves",
  parameters: {
    grid: { type: "other", help: "The points, or a rule that finds them: union, intersect or minmax" },
    method: {
      type: "choice",
      choices: ["linear", "fillExtend", "locf", "nocb", "spline"],
      orFunction: true,
      help: "How values between points are found; by default the curves' own rule",
    },
  },
  outputs: ["curves"],
  fit: learnGrid,
  apply: async ({ grid, method }, x, { job }) => ({
    curves: await interpolateOnto(job, x, grid, method, { keepExact: true }),
  }),
  state: regriddingSchema,
};

export const flattenStep: FeatureEstimator<"curves", object, Regridding> = {
  kind: "flatten",
  help: "One feature for each point of the training grid",
  takes: "curves",
  parameters: {},
  outputs: ["features"],
  fit: learnGrid,
  featureNames: ({ grid }) => Array.from(grid, (_, j) => String(j + 1)),
  async apply({ grid, method }, x, { job }) {
    const onGrid = await interpolateOnto(job, x, grid, method, { keepExact: true });
    return { features: await onGrid.dense(job, "float64") };
  },
  featureErrors: async ({ grid }, x, job) => new Float64Array(grid.length).fill(await typicalRoundingError(job, x)),
  state: regriddingSchema,
};

export const smoothStep: Estimator<"curves", Omit<SmoothOptions, keyof RunOptions>, Smoothing> = {
  kind: "smooth",
  help: "Smooths each curve",
  takes: "curves",
  parameters: {
    method: {
      type: "choice",
      choices: ["lowess", "rollmean", "rollmedian", "savgol"],
      default: "lowess",
      help: "The smoother",
    },
    span: { type: "number", above: 0, max: 1, help: "lowess: the share of a curve's points in each local fit" },
    window: { type: "integer", min: 1, help: "rollmean, rollmedian, savgol: an odd number of points" },
    degree: { type: "integer", min: 0, max: 30, help: "savgol: the degree of the polynomials" },
    edges: { type: "choice", choices: ["fit", "zero"], help: "savgol: how the ends are treated" },
  },
  outputs: ["curves"],
  async fit(x, { job, parameters }) {
    // Defaults follow the curve with the fewest points, so smoothing that one settles them.
    const counts = x.counts?.map((count) => count || x.points.length + 1);
    const sparsest = counts?.indexOf(counts.reduce((least, count) => Math.min(least, count))) ?? 0;
    return job.own(await smooth(job.own(x.take([sparsest])), parameters)).smoothing;
  },
  apply: async (smoothing, x, { run }) => ({ curves: await smooth(x, { ...smoothing, ...run }) }),
  state: (s) =>
    s.union(
      s.object({ method: s.choice("lowess"), span: s.nonNegative }),
      s.object({ method: s.choice("rollmean", "rollmedian"), window: s.positiveCount }),
      s.object({
        method: s.choice("savgol"),
        window: s.positiveCount,
        degree: s.count,
        edges: s.choice("fit", "zero"),
      }),
    ),
};

import { Job } from "../../core/job.js";
import { Curves } from "../../curves/curves.js";
import { readPlace } from "../../curves/grid-rule.js";
import type { Point } from "../../curves/grid.js";
import { typicalSize } from "../../curves/rounding.js";
import { zoom } from "../../curves/zoom.js";
import type { Estimator, FeatureEstimator } from "../../estimator/estimator.js";
import { summaryErrors } from "../summaries/extract-features.js";
import { deriveCurves } from "./derive.js";
import { integrate } from "./integrate.js";
import { scaleRange } from "./scale-range.js";

export const deriveStep: Estimator<"curves", { order: number }, { order: number }> = {
  kind: "derive",
  help: "Differentiates each curve",
  takes: "curves",
  parameters: { order: { type: "integer", min: 0, default: 1, help: "The order of the derivative" } },
  outputs: ["curves"],
  fit: (_, { parameters }) => parameters,
  apply: async ({ order }, x, { job }) => ({ curves: await deriveCurves(job, x, order) }),
  state: (s) => s.object({ order: s.count }),
};

export const scaleRangeStep: Estimator<
  "curves",
  { lower: number; upper: number },
  { lower: number; upper: number; domain: readonly [number, number] }
> = {
  kind: "scaleRange",
  help: "Maps the training curves' domain onto an interval",
  takes: "curves",
  parameters: {
    lower: { type: "number", default: 0, help: "The left end of the interval" },
    upper: { type: "number", default: 1, help: "The right end of the interval" },
  },
  outputs: ["curves"],
  fit: (x, { parameters }) => ({ ...parameters, domain: x.domain }),
  apply: async (map, x, { run }) => ({ curves: await scaleRange(x, { ...map, ...run }) }),
  state: (s) => s.object({ lower: s.number, upper: s.number, domain: s.domain }),
};

type Ends<Name extends string> = Partial<Record<Name, number>>;

/** Places of the grid, which may be given as dates, as numbers. */
function readEnds<Name extends string>(job: Job, x: Curves, given: Partial<Record<Name, Point>>): Ends<Name> {
  const entries = Object.entries(given).filter(([, place]) => place !== undefined);
  return Object.fromEntries(
    entries.map(([name, place]) => [name, readPlace(job.caller, name, place, x)]),
  ) as Ends<Name>;
}

export const integrateStep: FeatureEstimator<
  "curves",
  { lower?: Point; upper?: Point },
  { lower?: number; upper?: number }
> = {
  kind: "integrate",
  help: "The integral of each curve",
  takes: "curves",
  parameters: {
    lower: { type: "other", help: "Where to start; by default at each curve's first point" },
    upper: { type: "other", help: "Where to stop; by default at each curve's last point" },
  },
  outputs: ["features"],
  fit: (x, { job, parameters }) => readEnds(job, x, parameters),
  featureNames: () => ["integral"],
  apply: async (limits, x, { run }) => ({ features: await integrate(x, { ...limits, ...run }) }),
  async featureErrors({ lower, upper }, x, job) {
    return [typicalSize(await summaryErrors(job, x)) * ((upper ?? x.domain[1]) - (lower ?? x.domain[0]))];
  },
  state: (s) => s.object({ lower: s.optional(s.number), upper: s.optional(s.number) }),
};

export const zoomStep: Estimator<"curves", { left?: Point; right?: Point }, { left?: number; right?: number }> = {
  kind: "zoom",
  help: "Keeps a window of the domain",
  takes: "curves",
  parameters: {
    left: { type: "other", help: "Where the window starts: a number or a date" },
    right: { type: "other", help: "Where the window ends: a number or a date" },
  },
  outputs: ["curves"],
  fit: (x, { job, parameters }) => readEnds(job, x, parameters),
  apply: async (window, x, { run }) => ({ curves: await zoom(x, { ...window, ...run }) }),
  state: (s) => s.object({ left: s.optional(s.number), right: s.optional(s.number) }),
};

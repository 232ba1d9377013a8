import type { Estimator } from "../../estimator/estimator.js";
import { deriveCurves } from "./derive.js";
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

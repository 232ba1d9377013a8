import type { RunOptions } from "../../core/job.js";
import { isList, readOptions } from "../../core/options.js";
import { roundingError } from "../../core/rounding.js";
import { typicalSize } from "../../curves/rounding.js";
import { readPlace, readGridRule } from "../../curves/grid-rule.js";
import { sameGrid } from "../../curves/grid.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import type { FeatureEstimator } from "../../estimator/estimator.js";
import { isPlainObject } from "../../estimator/parameters.js";
import { crossCorrelation, type CrossOptions } from "./cross-correlation.js";
import {
  extractFeatures,
  type FeatureFunction,
  type FeatureName,
  type FeatureOptions,
  summaryErrors,
} from "./extract-features.js";

/** The features that `steps.extract` computes. */
interface Extraction {
  /** By the names of their columns. */
  features: Record<string, FeatureName | FeatureFunction>;
  /** The first point that counts. */
  left?: number;
  /** The last point that counts. */
  right?: number;
}

const SAVED_FEATURES: unknown[] = ["mean", "max", "min", "slope", "median", "var"];

export const extractStep: FeatureEstimator<"curves", Omit<FeatureOptions, keyof RunOptions>, Extraction> = {
  kind: "extract",
  help: "Summaries of each curve, such as its mean and slope",
  takes: "curves",
  parameters: {
    features: {
      type: "other",
      list: true,
      help: "Some of mean, max, min, slope, median and var, or functions by name",
    },
    left: { type: "other", help: "The first point that counts: a number or a date" },
    right: { type: "other", help: "The last point that counts: a number or a date" },
  },
  outputs: ["features"],
  async fit(x, { job, parameters }) {
    // One curve is enough to check the parameters and to name the features.
    const names = Object.keys(await extractFeatures(job.own(x.slice(0, 1)), parameters));
    const given = parameters.features ?? [];
    const features = isList(given) ? Object.fromEntries(names.map((name) => [name, name])) : given;
    const [left, right] = (["left", "right"] as const).map((end) =>
      parameters[end] === undefined ? undefined : readPlace(job.caller, end, parameters[end], x),
    );
    return { features: features as Extraction["features"], left, right };
  },
  featureNames: ({ features }) => Object.keys(features),
  async apply(extraction, x, { run }) {
    const columns = Object.values(await extractFeatures(x, { ...extraction, ...run }));
    const features = new Float64Array(x.length * columns.length);
    columns.forEach((column, j) => column.forEach((value, i) => (features[i * columns.length + j] = value)));
    return { features };
  },
  async featureErrors({ features, left, right }, x, job) {
    const { points } = x;
    const span = Math.min(right ?? Infinity, points[points.length - 1]) - Math.max(left ?? -Infinity, points[0]);
    const { low, high } = await x.ranges(job);
    const value = typicalSize(await summaryErrors(job, x));
    const variance = value * typicalSize(high.map((most, i) => most - low[i]));
    const errors = {
      mean: value,
      max: value,
      min: value,
      median: value,
      var: variance,
      slope: span > 0 ? (4 * value) / span : 0,
    };
    return Object.values(features).map((feature) => (typeof feature === "function" ? 0 : errors[feature]));
  },
  state(s) {
    const isFeature = (feature: unknown): boolean => typeof feature === "function" || SAVED_FEATURES.includes(feature);
    return s.object({
      features: s.custom<Extraction["features"]>((all) => isPlainObject(all) && Object.values(all).every(isFeature)),
      left: s.optional(s.number),
      right: s.optional(s.number),
    });
  },
};

export const crossCorrelationStep: FeatureEstimator<
  "curvePair",
  Pick<CrossOptions, "grid">,
  { grid: Float64Array } | null
> = {
  kind: "crossCorrelation",
  help: "The correlation of two curves of the same row",
  takes: "curvePair",
  parameters: {
    grid: {
      type: "other",
      help: "The points at which both are read, or a rule; by default each row's own points of the first",
    },
  },
  outputs: ["features"],
  fit([a], { job, parameters }) {
    const grid = readGridRule(job, readOptions(job.caller, parameters, ["grid"]), a);
    return grid ? { grid } : null;
  },
  featureNames: () => ["cor"],
  async apply(model, [a, b], { job, run }) {
    // On another grid the second curve is read between its points, and whether it is on another depends on the batch.
    const fills = !model && b.hasGaps && sameGrid(a.points, b.points);
    const second = fills ? await interpolateOnto(job, b, a.points, undefined, { keepExact: true }) : b;
    return { features: await crossCorrelation(a, second, { ...model, ...run }) };
  },
  featureErrors: async () => [8 * roundingError(1, "float32")],
  state: (s) =>
    s.union(
      s.custom<null>((state) => state === null),
      s.object({ grid: s.grid }),
    ),
};

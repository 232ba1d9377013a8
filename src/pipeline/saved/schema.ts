import * as z from "zod/mini";
import { show } from "../../core/options.js";
import type { Interpolation } from "../../curves/curves.js";
import type { Metric } from "../../methods/distance/metric.js";
import type { Kernel } from "../../methods/classification/kernel-weights.js";
import type { Label } from "../../estimator/labels.js";
import { isPlainObject } from "../../estimator/parameters.js";
import type { FittedCustomStep } from "../steps/custom.js";
import type { Extraction } from "../steps/methods.js";
import { invalidModel } from "./container.js";

// Format version 1, after tagged values are decoded. Records are checked on saving too, so that a change to the
// library's own types cannot slip into files. For the same reason, names are spelt out here and not imported.

const isFunction = (value: unknown): boolean => typeof value === "function";
const orFunction = <T>(...names: string[]): z.ZodMiniType<T> =>
  z.custom<T>((value) => isFunction(value) || names.includes(value as string));
const increases = (values: ArrayLike<Label>): boolean =>
  Array.from(values).every((value, j) => j === 0 || (typeof value === typeof values[0] && value > values[j - 1]));

const count = z.int().check(z.gte(0));
const positiveCount = z.int().check(z.gte(1));
const size = z.number().check(z.gte(0));
const doubles = z.custom<Float64Array>((value) => value instanceof Float64Array);
const finiteDoubles = doubles.check(z.refine((values) => values.every(Number.isFinite)));
const values = z.custom<Float32Array | Float64Array>((v) => v instanceof Float64Array || v instanceof Float32Array);
const grid = finiteDoubles.check(z.refine((points) => points.length > 0 && increases(points)));
const gridType = z.enum(["number", "date"]);
const domain = z.tuple([z.number(), z.number()]).check(z.refine(([left, right]) => left <= right));
const ids = z.custom<(string | number)[]>(
  (list) => Array.isArray(list) && list.every((id) => typeof id === "string" || Number.isFinite(id)),
);
const interpolation = orFunction<Interpolation>("linear", "fillExtend", "locf", "nocb", "spline");
const classes = z
  .array(z.union([z.string(), z.number(), z.boolean()]))
  .check(z.refine((list) => list.length > 0 && increases(list)));

const curveFields = { values, grid, gridType, domain, ids: z.nullable(ids) };

function isWhole(curves: { values: ArrayLike<number>; grid: Float64Array; ids: unknown[] | null }): boolean {
  const rows = curves.values.length / curves.grid.length;
  return Number.isInteger(rows) && (curves.ids?.length ?? rows) === rows;
}

export const curvesValue = z.strictObject({ ...curveFields, interpolation }).check(z.refine(isWhole));

const training = z
  .strictObject({ ...curveFields, derivatives: z.optional(z.array(z.strictObject({ order: positiveCount, values }))) })
  .check(z.refine((x) => isWhole(x) && (x.derivatives ?? []).every((d) => d.values.length === x.values.length)));

const codedLabels = z
  .strictObject({ classes, codes: z.custom<Int32Array>((value) => value instanceof Int32Array) })
  .check(z.refine((labels) => labels.codes.every((code) => code >= 0 && code < labels.classes.length)));

const comparison = z.strictObject({
  // The catalogue of metrics checks the name and the options.
  metric: z.custom<Metric>((metric) => typeof metric === "string" || isFunction(metric) || isPlainObject(metric)),
  derivative: count,
  derivativeMethod: z.enum(["central", "diff", "spline"]),
  derived: z.boolean(),
  missing: z.enum(["fillExtend", "spline", "error"]),
});

const knn = z.strictObject({
  kind: z.literal("knn"),
  training,
  labels: z.union([codedLabels, z.strictObject({ values: finiteDoubles })]),
  comparison,
  k: positiveCount,
  weighting: z.enum(["uniform", "distance"]),
  kScores: z.array(z.strictObject({ k: positiveCount, error: size })),
});

const kernelClassifier = z.strictObject({
  kind: z.literal("kernelClassifier"),
  training,
  labels: codedLabels,
  comparison,
  kernel: orFunction<Kernel>("normal", "uniform", "epanechnikov", "quartic", "triweight", "cosine"),
  bandwidth: z.number().check(z.gt(0)),
  bandwidthScores: z.array(z.strictObject({ bandwidth: size, brier: size })),
});

const members = z.array(z.strictObject({ k: positiveCount, weight: size, brier: size }));

const knnEnsemble = z
  .strictObject({
    kind: z.literal("knnEnsemble"),
    training,
    labels: codedLabels,
    groups: z.array(z.strictObject({ comparison, members })),
    brier: size,
  })
  .check(
    z.refine(({ training: x, labels: { codes }, groups }) => {
      const all = groups.flatMap((group) => group.members);
      const ordered = groups.every((group) => increases(group.members.map(({ k }) => k)));
      const weighed = Math.abs(all.reduce((sum, { weight }) => sum + weight, 0) - 1) < 1e-9;
      const sized = codes.length * x.grid.length === x.values.length && all.every(({ k }) => k <= codes.length);
      return ordered && weighed && sized;
    }),
  );

const componentFields = {
  grid,
  gridType,
  domain,
  count,
  mean: finiteDoubles,
  eigenvalues: finiteDoubles.check(z.refine((list) => list.every((value) => value >= 0))),
  eigenfunctions: finiteDoubles,
  totalVariance: size,
  residualVariance: size,
  scoreMethod: z.enum(["integral", "leastSquares"]),
  completion: z.nullable(
    z.strictObject({ rank: count, iterations: count, converged: z.boolean(), sparse: z.boolean() }),
  ),
};

function fitsGrid(model: Record<"grid" | "mean" | "eigenvalues" | "eigenfunctions", Float64Array>): boolean {
  const m = model.grid.length;
  return m > 1 && model.mean.length === m && model.eigenfunctions.length === m * model.eigenvalues.length;
}

const fpca = z
  .strictObject({ kind: z.literal("fpca"), ...componentFields, ids, scores: doubles })
  .check(z.refine((model) => fitsGrid(model) && model.scores.length === model.ids.length * model.eigenvalues.length));

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the schema is its own description
function columnStep<const Kind extends string, Learnt>(kind: Kind, learnt: z.ZodMiniType<Learnt>) {
  const columns = z.array(z.strictObject({ inputs: z.array(z.string()), outputs: z.array(z.string()), learnt }));
  return z.strictObject({ kind: z.literal(kind), id: z.string(), drop: z.boolean(), columns });
}

const regridding = z.strictObject({ grid, method: z.optional(interpolation) });
const feature = orFunction("mean", "max", "min", "slope", "median", "var");
const features = z.custom<Extraction["features"]>(
  (named) => isPlainObject(named) && Object.values(named).every((value) => feature.safeParse(value).success),
);
const smoothing = z.discriminatedUnion("method", [
  z.strictObject({ method: z.literal("lowess"), span: size }),
  z.strictObject({ method: z.enum(["rollmean", "rollmedian"]), window: positiveCount }),
  z.strictObject({ method: z.literal("savgol"), window: positiveCount, degree: count, edges: z.enum(["fit", "zero"]) }),
]);

const step = z.discriminatedUnion("kind", [
  columnStep("interpolate", regridding),
  columnStep("smooth", smoothing),
  columnStep("derive", z.strictObject({ order: count })),
  columnStep("scaleRange", z.strictObject({ lower: z.number(), upper: z.number(), domain })),
  columnStep("extract", z.strictObject({ features, left: z.optional(z.number()), right: z.optional(z.number()) })),
  columnStep("flatten", regridding),
  columnStep("fpca", z.strictObject(componentFields).check(z.refine(fitsGrid))),
  columnStep("crossCorrelation", z.null()),
  z.strictObject({
    kind: z.literal("custom"),
    id: z.string(),
    parameters: z.custom<object>(isPlainObject),
    state: z.optional(z.unknown()),
    transform: z.custom<FittedCustomStep["transform"]>(isFunction),
  }),
]);

const numbers = z.array(z.number());
const missing = z.enum(["error", "mean"]);

const ridge = z
  .strictObject({
    kind: z.literal("ridge"),
    means: numbers,
    coefficients: numbers,
    intercept: z.number(),
    penalty: size,
    missing,
  })
  .check(z.refine(({ means, coefficients }) => coefficients.length === means.length));

const lda = z
  .strictObject({
    kind: z.literal("lda"),
    classes,
    means: numbers,
    coefficients: z.array(numbers),
    intercepts: numbers,
    shrinkage: size,
    missing,
  })
  .check(
    z.refine(
      ({ classes: { length }, means, coefficients, intercepts }) =>
        intercepts.length === length &&
        coefficients.length === length &&
        coefficients.every((row) => row.length === means.length),
    ),
  );

const pipeline = z.strictObject({
  kind: z.literal("pipeline"),
  rows: count,
  target: z.optional(z.string()),
  inputs: z.array(
    z.discriminatedUnion("type", [
      z.strictObject({ name: z.string(), type: z.enum(["number", "string", "boolean", "date"]) }),
      z.strictObject({ name: z.string(), type: z.literal("curves"), grid, gridType }),
    ]),
  ),
  steps: z.array(step),
  features: z.array(z.strictObject({ name: z.string(), levels: z.optional(z.array(z.string())) })),
  learner: z.optional(
    z.strictObject({
      curve: z.optional(z.string()),
      model: z.discriminatedUnion("kind", [knn, kernelClassifier, knnEnsemble, ridge, lda]),
    }),
  ),
});

export const manifest = z.strictObject({
  model: z.discriminatedUnion("kind", [knn, kernelClassifier, knnEnsemble, fpca, pipeline]),
  columns: z.strictObject({ curve: z.optional(z.string()), target: z.optional(z.string()) }),
});

export type CurvesRecord = z.infer<typeof training>;
export type NeighborRecord = z.infer<typeof knn | typeof kernelClassifier | typeof knnEnsemble>;
export type PipelineRecord = z.infer<typeof pipeline>;
export type ModelRecord = z.infer<typeof manifest>["model"];

/** The value as the schema types it, or an error that names the first field that does not fit. */
export function check<T>(caller: string, schema: z.ZodMiniType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const unknown = issue.code === "unrecognized_keys";
  const field = show([...issue.path, ...(unknown ? issue.keys.slice(0, 1) : [])].map(String).join("."));
  const problem = `the model's field ${field} is ${unknown ? "unknown" : "missing or not understood"}`;
  throw invalidModel(caller, `${problem}; if a later release wrote the file, upgrade tensorfda`);
}

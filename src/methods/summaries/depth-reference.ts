import { arithmetic } from "../../../kernels/map/arithmetic/index.js";
import { standardize } from "../../../kernels/map/standardize/index.js";
import { place } from "../../../kernels/order/place/index.js";
import { reduceListed } from "../../../kernels/pairs/listed-reduce/index.js";
import type { MomentsInput } from "../../../kernels/reduce/moments/contract.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { Job } from "../../core/job.js";
import { roundingError } from "../../core/rounding.js";
import { forEachBatch } from "../../curves/batches.js";
import { Curves, expectCurves } from "../../curves/curves.js";
import { largestMagnitude } from "../../curves/scaling.js";
import type { FeatureEstimator } from "../../estimator/estimator.js";
import type { StateSchema, StateSchemas } from "../../estimator/state.js";
import {
  curvesOn,
  learnTrainingGrid,
  onTrainingGrid,
  trainingGridSchema,
  type TrainingGrid,
} from "../../estimator/training-grid.js";
import { columnMeans, matrix, transpose } from "../../linalg/matrix.js";
import { multiplyInKernels, toOperand } from "../../linalg/products.js";
import { rowsOf, total } from "../../linalg/vectors.js";
import { DEPTH_METHODS, type DepthMethod } from "./depth-methods.js";
import { gridShares } from "./time-shares.js";

/** A sample in which the depth of other curves is measured. */
export interface DepthReference {
  training: TrainingGrid;
  method: DepthMethod;
  /** For `fsd` the curves, row after row. For the others, the increasing values at each point, point after point. */
  values: Float64Array;
  /** At each point, how far rounding may have moved the values. */
  errors: Float64Array;
}

export function depthReferenceSchema(s: StateSchemas): StateSchema<DepthReference> {
  const fields = { training: trainingGridSchema(s), method: s.choice(...DEPTH_METHODS), values: s.finiteDoubles };
  return s.refine(s.object<DepthReference>({ ...fields, errors: s.finiteDoubles }), ({ training, values, errors }) => {
    const count = values.length / training.grid.length;
    return Number.isInteger(count) && count >= 2 && errors.length === training.grid.length;
  });
}

export async function learnDepthReference(job: Job, x: Curves, method: DepthMethod): Promise<DepthReference> {
  expectCurves(job.caller, "the reference", x);
  if (x.length < 2)
    throw new TensorFdaError("INVALID_INPUT", job.caller, "the reference needs at least 2 curves, got 1");
  const training = await learnTrainingGrid(job, x);
  const filled = await onTrainingGrid(job, x, training);
  const rows = matrix(x.length, x.points.length, new Float64Array(await filled.dense(job, "float64")));
  const errors = (await columnMeans(job, rows)).map((mean) => roundingError(mean, x.precision));
  if (method === "fsd") return { training, method, errors, values: rows.values };
  const { values } = transpose(rows);
  await inBlocks(job, rows.columns, 100 * rows.rows, (from, to) => {
    for (let j = from; j < to; j++) values.subarray(j * rows.rows, (j + 1) * rows.rows).sort();
  });
  return { training, method, errors, values };
}

/** With `areOwn`, the curves are those of the reference, and each is measured among the others. */
export async function depthIn(job: Job, reference: DepthReference, x: Curves, areOwn = false): Promise<Float64Array> {
  const { training, method, values, errors } = reference;
  const m = training.grid.length;
  const count = values.length / m - Number(areOwn);
  const filled = await onTrainingGrid(job, x, training, { areNew: !areOwn, isQuiet: true });
  if (method === "fsd") return spatialDepthIn(job, reference, filled, count);
  const sorted = toOperand(job, matrix(m, values.length / m, values));
  const weights = HostMatrix.over(gridShares(training.grid), m);
  const depths = new Float64Array(x.length);
  await forEachBatch(job, filled, { bytesPerValue: 48 }, async (batch, firstRow) => {
    const { below, above } = await place(job, { x: await batch.matrix(job), sorted, tolerances: errors });
    depths.set(await FROM_PLACES[method](job, { x: below, y: above, weights, axis: "rows" }, count), firstRow);
  });
  return depths;
}

/** From the counts of values below (`x`) and above (`y`) each value, among `n`. */
type FromPlaces = (job: Job, places: MomentsInput<HostMatrix> & { y: HostMatrix }, n: number) => Promise<Float64Array>;

const FROM_PLACES: Record<Exclude<DepthMethod, "fsd">, FromPlaces> = {
  /** A band misses a value only if both its ends lie on one side. */
  async mbd(job, places, n) {
    const { meanX, meanY, xx, yy } = await moments(quietly(job), places);
    const missing = meanX.map((below, i) => xx[i] + below * (below - 1) + yy[i] + meanY[i] * (meanY[i] - 1));
    return missing.map((pairs) => Math.max(0, 2 - (2 * pairs) / (n * (n - 1))));
  },
  mhi: async (job, places, n) => (await moments(quietly(job), places)).meanY.map((above) => Math.max(0, 1 - above / n)),
  async fm(job, { y, weights }, n) {
    const a = await standardize(quietly(job), { x: y, centers: new Float64Array(y.columns).fill(n / 2) });
    const x = await arithmetic(quietly(job), { operation: "abs", a, b: a });
    const { meanX } = await moments(quietly(job), { x, weights, axis: "rows" });
    return meanX.map((offCentre) => Math.max(0, 1 - (2 * offCentre) / n));
  },
};

/** The sum of `(x - y) / d` over the reference curves `y` is one product with the inverse distances. */
async function spatialDepthIn(
  job: Job,
  { training, values, errors }: DepthReference,
  x: Curves,
  count: number,
): Promise<Float64Array> {
  const m = training.grid.length;
  const sample = job.own(curvesOn(job.caller, training, values.slice(), null));
  const centers = await columnMeans(job, matrix(sample.length, m, values));
  const factors = gridShares(training.grid).map(Math.sqrt);
  const weighted = async (curves: Curves): Promise<HostMatrix> =>
    standardize(quietly(job), { x: await curves.matrix(job), centers, factors });
  const y = await weighted(sample);
  const leastDistance = largestMagnitude(errors);
  const depths = new Float64Array(x.length);
  await forEachBatch(job, x, { maxRows: () => 2 ** 20 / (y.rows + m) }, async (batch, firstRow) => {
    const own = await weighted(batch);
    const pairs = new Int32Array(2 * own.rows * y.rows).map((_, at) =>
      at % 2 ? (at >> 1) % y.rows : (at >> 1) / y.rows,
    );
    const distances = await reduceListed(job, { x: own, y, pairs, reduction: "euclidean" });
    const inverse = matrix(
      own.rows,
      y.rows,
      distances.map((distance) => (distance > leastDistance ? 1 / distance : 0)),
    );
    const b = HostMatrix.over(Float64Array.from(rowsOf(inverse.values, y.rows), total), 1);
    const a = await arithmetic(quietly(job), { operation: "*", a: own, b });
    const signs = await arithmetic(quietly(job), { operation: "-", a, b: await multiplyInKernels(job, inverse, y) });
    const { meanX, xx } = await moments(quietly(job), { x: signs, axis: "rows" });
    depths.set(
      xx.map((squares, i) => Math.max(0, 1 - Math.sqrt(squares + m * meanX[i] ** 2) / count)),
      firstRow,
    );
  });
  return depths;
}

export const depthStep: FeatureEstimator<"curves", { method: DepthMethod }, DepthReference> = {
  kind: "depth",
  help: "How central each curve is among the training curves",
  takes: "curves",
  parameters: { method: { type: "choice", choices: DEPTH_METHODS, default: "mbd", help: "The kind of depth" } },
  outputs: ["features"],
  fit: (x, { job, parameters }) => learnDepthReference(job, x, parameters.method),
  featureNames: () => ["depth"],
  apply: async (reference, x, { job }) => ({ features: await depthIn(job, reference, x) }),
  state: depthReferenceSchema,
};

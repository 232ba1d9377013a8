// Metrics that are Euclidean after a linear map learnt from the first sample.
import { inBlocks, quietly } from "../../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../../kernels/runtime/error.js";
import type { Job } from "../../../core/job.js";
import { bandEntry, cholesky, solveLower } from "../../../linalg/cholesky.js";
import { columnMeans, matrix } from "../../../linalg/matrix.js";
import { crossProduct } from "../../../linalg/products.js";
import { addMultiple } from "../../../linalg/vectors.js";
import { fitFpcaModel } from "../../decomposition/fit.js";
import { scoreCurves } from "../../decomposition/scores.js";
import type { Curves } from "../../../curves/curves.js";
import type { RowTransform } from "./transforms.js";
import { expectTwoPoints, type FittedMetric } from "../fitted-metric.js";
import { fitVectorMetric } from "./vector.js";

export async function fitPcaMetric(job: Job, first: Curves, components?: number): Promise<FittedMetric> {
  expectTwoPoints(job, "pca", first);
  const settings = {
    pve: components ? 1 : 0.995,
    components: components ?? Infinity,
    scoreMethod: "integral",
  } as const;
  const model = await job.part(0, 0.5, () => fitFpcaModel(job, first, settings, 1));
  const features = async (call: Job, x: Curves): Promise<Curves> => {
    // Equal curves have no component, and every score is then 0.
    const scores =
      model.eigenvalues.length > 0
        ? await call.part(0, 0, () => scoreCurves(call, model, x, 1))
        : new Float64Array(x.length);
    const points = Float64Array.from({ length: scores.length / x.length }, (_, j) => j);
    return call.own(x.withHostValues(call.caller, scores, { points }));
  };
  return fitVectorMetric(job, first, { name: "pca", reduction: "euclidean", features });
}

/** A point whose variance the earlier ones explain up to this share leaves no digits to whiten. */
const SINGULAR = 1e-12;

/** The inverse magnifies rounding by the covariance's condition number, so all of this is in float64. */
export async function fitMahalanobis(job: Job, first: Curves): Promise<FittedMetric> {
  const [n, m] = [first.length, first.points.length];
  const singular = (reason: string): TensorFdaError => {
    const problem = `the metric mahalanobis cannot invert the first sample's covariance: ${reason}`;
    return new TensorFdaError("OUT_OF_DOMAIN", job.caller, `${problem}; use fewer points, or the metric pca`);
  };
  if (n <= m) throw singular(`${n} curves of ${m} points are too few`);
  const values = await first.dense(job, "float64");
  const mean = await columnMeans(job, { values, rows: n, columns: m });
  const centred = matrix(n, m);
  await inBlocks(quietly(job), n, m, (from, to) => {
    for (let i = from; i < to; i++) for (let j = 0; j < m; j++) centred.values[i * m + j] = values[i * m + j] - mean[j];
  });
  const scatter = await crossProduct(quietly(job), centred);
  const factor = await cholesky(job, { ...scatter, entries: scatter.entries.map((sum) => sum / (n - 1)) }, 0);
  const unexplained = (j: number): number => (bandEntry(factor, j, j) ** 2 * (n - 1)) / bandEntry(scatter, j, j);
  const dependent = mean.findIndex((_, j) => !(unexplained(j) > SINGULAR));
  if (dependent >= 0) throw singular(`column ${dependent} is constant, or follows from the columns before it`);
  const transform: RowTransform = (row) => {
    addMultiple(row, mean, -1);
    return solveLower(factor, row);
  };
  return fitVectorMetric(job, first, { name: "mahalanobis", reduction: "euclidean", transform });
}

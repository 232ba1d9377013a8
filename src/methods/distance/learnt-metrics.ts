// Metrics that are Euclidean after a linear map learnt from the first sample.
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { mirrorLowerTriangle } from "../../../kernels/product/gram/contract.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { fitFpcaModel } from "../decomposition/fit.js";
import { scoreCurves } from "../decomposition/scores.js";
import type { Curves } from "../../curves/curves.js";
import type { RowTransform } from "./features.js";
import { expectTwoPoints, type Measure } from "./measure.js";
import { fitVectorMetric } from "./vector-metric.js";

export async function fitPcaMetric(job: Job, first: Curves, components?: number): Promise<Measure> {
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
export async function fitMahalanobis(job: Job, first: Curves): Promise<Measure> {
  const [n, m] = [first.length, first.points.length];
  const singular = (reason: string): TensorFdaError => {
    const problem = `the metric mahalanobis cannot invert the first sample's covariance: ${reason}`;
    return new TensorFdaError("OUT_OF_DOMAIN", job.caller, `${problem}; use fewer points, or the metric pca`);
  };
  if (n <= m) throw singular(`${n} curves of ${m} points are too few`);
  const { mean, covariance } = await moments(job, first);
  const { CholeskyDecomposition, Matrix } = await import("ml-matrix");
  const factor = new CholeskyDecomposition(Matrix.from1DArray(m, m, covariance)).lowerTriangularMatrix.to2DArray();
  const dependent = factor.findIndex((row, j) => !(row[j] ** 2 > SINGULAR * covariance[j * m + j]));
  if (dependent >= 0) throw singular(`column ${dependent} is constant, or follows from the columns before it`);
  const transform: RowTransform = (row) => {
    for (let j = 0; j < m; j++) {
      let rest = row[j] - mean[j];
      for (let k = 0; k < j; k++) rest -= factor[j][k] * row[k];
      row[j] = rest / factor[j][j];
    }
    return row;
  };
  return fitVectorMetric(job, first, { name: "mahalanobis", reduction: "euclidean", transform });
}

async function moments(job: Job, x: Curves): Promise<Record<"mean" | "covariance", Float64Array>> {
  const [n, m] = [x.length, x.points.length];
  const values = await x.toHost(job);
  const mean = Float64Array.from(values.subarray(0, m));
  const covariance = new Float64Array(m * m);
  const step = new Float64Array(m);
  // Welford's update, which never subtracts two large sums.
  await inBlocks(quietly(job), n, m * m, (from, to) => {
    for (let i = Math.max(1, from); i < to; i++) {
      for (let j = 0; j < m; j++) {
        step[j] = values[i * m + j] - mean[j];
        mean[j] += step[j] / (i + 1);
        const weighted = (step[j] * i) / (i + 1) / (n - 1);
        for (let k = 0; k <= j; k++) covariance[j * m + k] += weighted * step[k];
      }
    }
  });
  mirrorLowerTriangle(covariance, m);
  return { mean, covariance };
}

// Metrics that are Euclidean after a linear map learnt from the first sample.
import { gram } from "../../../../kernels/product/gram/index.js";
import { matmul } from "../../../../kernels/product/matmul/index.js";
import { inBlocks, quietly } from "../../../../kernels/runtime/context.js";
import { HostMatrix } from "../../../../kernels/runtime/host-matrix.js";
import { TensorFdaError } from "../../../../kernels/runtime/error.js";
import type { Job } from "../../../core/job.js";
import { roundingError } from "../../../core/rounding.js";
import { bandEntry, cholesky, solveLower, symmetricMatrix } from "../../../linalg/cholesky.js";
import { fitFpcaModel } from "../../decomposition/fit.js";
import { scoreCurves } from "../../decomposition/scores.js";
import type { Curves } from "../../../curves/curves.js";
import { chooseFrame } from "../../../curves/frame.js";
import { asFeatures, transformedMatrix } from "./transforms.js";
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
  // About a typical curve, little cancels in the covariance.
  const { center } = await chooseFrame(job, first);
  const centred = (call: Job, x: Curves): Promise<HostMatrix> =>
    transformedMatrix(call, x, { steps: ["centre"], center });
  const { products, sums } = await job.scope(async () => gram(quietly(job), { x: await centred(job, first) }));
  const covariance = (i: number, j: number): number => (products[i * m + j] - (sums[i] * sums[j]) / n) / (n - 1);
  const factor = await cholesky(job, symmetricMatrix(m, covariance), 0);
  const precision = first.isExact ? first.precision : "float64";
  const dependent = center.findIndex((level, j) => {
    const unexplained = bandEntry(factor, j, j);
    return !(unexplained ** 2 > SINGULAR * covariance(j, j) && unexplained > roundingError(level, precision));
  });
  if (dependent >= 0) throw singular(`column ${dependent} is constant, or follows from the columns before it`);

  const whitening = new Float64Array(m * m);
  await inBlocks(quietly(job), m, m * m, (from, to) => {
    for (let j = from; j < to; j++)
      whitening.set(
        solveLower(
          factor,
          center.map((_, i) => Number(i === j)),
        ),
        j * m,
      );
  });
  const features = async (call: Job, x: Curves): Promise<Curves> => {
    const [a, b] = [await centred(call, x), call.own(HostMatrix.over(whitening, m))];
    return asFeatures(call, x, await matmul(quietly(call), { a, b }));
  };
  return fitVectorMetric(job, first, { name: "mahalanobis", reduction: "euclidean", features });
}

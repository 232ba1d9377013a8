import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { matmul } from "../../../kernels/product/matmul/index.js";
import { penalizeRows } from "../../../kernels/solve/penalize-rows/index.js";
import { shrinkRows } from "../../../kernels/solve/shrink-rows/index.js";
import { download, upload } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { demmlerReinsch } from "../../linalg/demmler-reinsch.js";
import type { Smoother, SmoothingProblem } from "./smoothing-problem.js";
import { applyOperator, compose, diagonalOperator } from "../../curves/stores/basis/operators.js";
import { stack } from "../../linalg/vectors.js";

/**
 * For any curves: a band Cholesky solve for each curve and penalty. The lower limit of the penalty only picks the
 * smoothest among fits that agree at the points; above the upper limit, the normal matrix is lost in rounding.
 */
export function bandSmoother({ space, design: narrow, roughness }: SmoothingProblem): Smoother {
  const { constant, line: trend = constant.map(() => 0) } = space;
  const design =
    narrow.width < roughness.width
      ? compose(narrow, diagonalOperator(constant.map(() => 1)), roughness.size, roughness.width)
      : narrow;
  const tables = { design, roughness, constant, trend, trendValues: applyOperator(design, trend) };
  return {
    limits: [Math.log(1e-10), Math.log(1e13)],
    prepare: async (job, curves) => async (search) => {
      const fits = await penalizeRows(job, { x: curves.values, mask: curves.mask, search, ...tables });
      return { ...fits, coefficients: async () => fits.coefficients };
    },
  };
}

/** With more functions, band solves are cheaper than the eigenproblem. */
const MAX_SPECTRAL_SIZE = 128;
/** Above this, the knots are so uneven that rounding spoils the smoothest eigenvectors. */
const MAX_HALF_DAMPING_PENALTY = 1e12;

/** For curves without gaps: in the Demmler-Reinsch basis, a penalty only shrinks each coordinate. */
export async function spectralSmoother(job: Job, problem: SmoothingProblem): Promise<Smoother> {
  const { design, normal, halfDampingPenalty } = problem;
  const isDense = normal.width === normal.size;
  if (halfDampingPenalty > MAX_HALF_DAMPING_PENALTY || (normal.size > MAX_SPECTRAL_SIZE && !isDense))
    return bandSmoother(problem);
  // This weight leaves the eigenvalues of the smoothest and the roughest function equally far from 1 and from 0.
  const { directions, ...diagonal } = await demmlerReinsch(
    job,
    normal,
    problem.roughness,
    Math.sqrt(halfDampingPenalty),
  );
  // The constant and the line are not penalised: their roughness is only rounding error.
  const roughness = new Float32Array(diagonal.roughness).fill(0, 0, problem.space.line ? 2 : 1);
  const [k, m] = [directions.length, design.starts.length];
  const onGrid = new Float32Array(k * m);
  await inBlocks(quietly(job), k, m * design.width, (from, to) => {
    for (let a = from; a < to; a++) onGrid.set(applyOperator(design, directions[a]), a * m);
  });
  const q = upload(job, onGrid, [k, m]);
  const toCoefficients = upload(job, new Float32Array(stack(directions)), [k, normal.size]);
  return {
    limits: [-80, 50],
    async prepare(job, { values: x }) {
      const z = await matmul(quietly(job), { a: x, b: q, transposeB: true });
      return async (search) => {
        const { shrunk, ...fits } = await shrinkRows(job, { x, z, directions: q, roughness, search });
        const product = { a: shrunk, b: toCoefficients };
        return { ...fits, coefficients: async () => download(job, await matmul(quietly(job), product)) };
      };
    },
  };
}

import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { type BandMatrix, bandRow, factorBand, solveLower, solveUpper } from "../../../kernels/solve/band-matrix.js";
import { matmul } from "../../../kernels/product/matmul/index.js";
import { penalizeRows } from "../../../kernels/solve/penalize-rows/index.js";
import { shrinkRows } from "../../../kernels/solve/shrink-rows/index.js";
import { download, upload } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { leadingEigenpairs } from "../../linalg/lanczos.js";
import type { Smoother, SmoothingProblem } from "./smoothing-problem.js";
import { applyOperator, compose, diagonalOperator } from "../../curves/stores/basis/operators.js";
import { dot, stack } from "../../linalg/vectors.js";

/**
 * For any curves: a band solve for each curve and penalty. Its least penalty only picks the smoothest of the fits that
 * the points cannot tell apart; beyond its greatest, float64 would round the data away.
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

/** Beyond these, band solves are cheaper than the eigenproblem, or knots so uneven that it loses the smooth functions. */
const MOST_DIAGONAL_SIZE = 128;
const MOST_HALVING = 1e12;

/** For curves without gaps. */
export async function wholeCurveSmoother(job: Job, problem: SmoothingProblem): Promise<Smoother> {
  const { design, normal, halving } = problem;
  const isDense = normal.width === normal.size;
  if (halving > MOST_HALVING || (normal.size > MOST_DIAGONAL_SIZE && !isDense)) return bandSmoother(problem);
  const { directions, roughness } = await diagonalize(job, problem);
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
      const projected = await matmul(quietly(job), { a: z, b: q });
      return async (search) => {
        const { shrunk, ...fits } = await shrinkRows(job, { x, z, projected, roughness, search });
        const product = { a: shrunk, b: toCoefficients };
        return { ...fits, coefficients: async () => download(job, await matmul(quietly(job), product)) };
      };
    },
  };
}

/** The points say nothing about a function whose eigenvalue is below this. It gets no weight, which is smoothest. */
const UNSEEN = 1e-11;

/**
 * Coefficient vectors whose functions are orthonormal on the grid and have no cross terms in the roughness (Demmler and
 * Reinsch, 1975), smoothest first.
 */
async function diagonalize(
  job: Job,
  problem: SmoothingProblem,
): Promise<{ directions: Float64Array[]; roughness: Float32Array }> {
  const { space, normal, roughness, halving } = problem;
  const { size } = normal;
  // This weight leaves the smoothest and the roughest function equally far from 1 and from 0.
  const weight = Math.sqrt(halving);
  const factor = { ...normal, entries: normal.entries.map((entry, at) => entry + weight * roughness.entries[at]) };
  await inBlocks(quietly(job), size, normal.width ** 2, (from, to) => factorBand(factor, 1e-13, from, to));
  const apply = async (vector: Float64Array): Promise<Float64Array> =>
    solveLower(factor, multiply(normal, solveUpper(factor, vector.slice())));
  // The eigenvalues lie in [0, 1]. A bound in place of their sum makes the solver go on until it finds no more.
  const operator = { size, trace: 2 * size, noise: UNSEEN / (2 * size), apply };
  const pairs = await leadingEigenpairs(quietly(job), operator, { pve: 1, components: size });
  const [directions, bends]: [Float64Array[], Float32Array] = [[], new Float32Array(pairs.length)];
  await inBlocks(quietly(job), pairs.length, 6 * normal.entries.length, (from, to) => {
    for (let a = from; a < to; a++) {
      const direction = solveUpper(factor, pairs[a].vector);
      const length = Math.sqrt(dot(direction, multiply(normal, direction)));
      const unit = (directions[a] = direction.map((value) => value / length));
      if (a >= (space.line ? 2 : 1)) bends[a] = Math.max(0, dot(unit, multiply(roughness, unit)));
    }
  });
  return { directions, roughness: bends };
}

function multiply({ size, width, entries }: BandMatrix, vector: Float64Array): Float64Array {
  const product = new Float64Array(size);
  for (let a = 0; a < size; a++) {
    const row = bandRow(a, width);
    product[a] += entries[row + a] * vector[a];
    for (let b = Math.max(0, a - width + 1); b < a; b++) {
      product[a] += entries[row + b] * vector[b];
      product[b] += entries[row + b] * vector[a];
    }
  }
  return product;
}

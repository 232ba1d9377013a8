import { minIndex, range } from "d3-array";
import { TensorFdaError } from "../../../../kernels/runtime/error.js";
import { bandEntry, type BandMatrix, factorBand, solveUpper } from "../../../../kernels/solve/band-matrix.js";
import type { Job } from "../../../core/job.js";
import { inParts } from "../../../core/parts.js";
import type { Curves } from "../../../curves/curves.js";
import { evenGrid, trapezoidWeights } from "../../../curves/grid.js";
import { applyOperator } from "../../../curves/stores/basis/operators.js";
import { allEigenpairs, pairsAbove } from "../../../linalg/eigenpairs.js";
import type { Truncation } from "../../../linalg/lanczos.js";
import { fromRows, type Matrix, matrix } from "../../../linalg/matrix.js";
import { multiply } from "../../../linalg/products.js";
import { rowsOf, total } from "../../../linalg/vectors.js";
import { roughnessMatrix, unitSplines, weightedSquare } from "../../bases/unit-splines.js";
import { decomposeFactors, type Decomposition } from "../decompose.js";
import { covarianceEquations, curveSums, solveSurface, surfaceRoughness } from "./covariance.js";
import { evidenceOf, likeliestNoise } from "./likelihood.js";
import { smoothMean } from "./mean.js";
import { FOLDS, observationsOf, sumWithout } from "./observations.js";
/** More points a curve bear more splines; the surface has the square of their number. */
const SPLINES = { fewest: 10, most: 30 };
/** The likelihood is judged on at most this many curves, or on fewer that have this many values. */
const JUDGED = { curves: 2000, values: 40_000 };
const RAGGED_POINTS = 201;

/** The grid of a smooth model: the sample's own, unless that is only the union of its curves' points. */
export function smoothGrid({ ragged, points }: Curves): Float64Array {
  return ragged && points.length > RAGGED_POINTS
    ? evenGrid(points[0], points[points.length - 1], RAGGED_POINTS)
    : points;
}

/**
 * A smooth mean and covariance with the noise apart. The covariance's penalty is the one under which held-out curves are
 * likeliest. Every curve must have a point.
 */
export async function decomposeSmoothly(
  job: Job,
  x: Curves,
  grid: Float64Array,
  truncation: Truncation,
): Promise<{ decomposition: Decomposition; noiseVariance: number }> {
  const observed = await observationsOf(job, x);
  const { places, starts, values, level, scale } = observed;
  if (x.counts?.every((count) => count < 2)) {
    throw new TensorFdaError(
      "INVALID_INPUT",
      job.caller,
      "a smooth covariance needs curves of at least 2 points, but each has one",
    );
  }
  const typical = values.length / x.length;
  const k = Math.max(4, Math.min(places.length, SPLINES.most, Math.max(SPLINES.fewest, Math.round(typical / 2))));
  const [space, meanSpace] = [k, Math.max(4, Math.min(places.length, 4 * k))].map(unitSplines);
  const mean = smoothMean(observed, meanSpace);
  const fitted = applyOperator(meanSpace.rows(places), mean);
  const data = { ...observed, values: values.map((value, at) => value - fitted[observed.columns[at]]) };
  const design = space.rows(places);
  const folds = await job.part(0, 0.4, () => covarianceEquations(job, data, design, k));

  const nodes = evenGrid(0, 1, 8 * k);
  const widths = trapezoidWeights(nodes);
  const gram = weightedSquare(space.rows(nodes), k, (j) => widths[j]);
  const roughness = surfaceRoughness(roughnessMatrix(space), gram);
  const pairs = 1 + total(starts.subarray(1).map((end, i) => end - starts[i] - 1)) * typical;
  const [products, targets] = [folds.map((fold) => fold.products), folds.map((fold) => fold.targets)];
  const training = [-1, ...folds.keys()].map((held) => ({
    products: sumWithout(products, held),
    targets: sumWithout(targets, held),
  }));
  const factorsOf = async (held: number, penalty: number): Promise<Matrix> =>
    positivePart(job, await solveSurface(job, training[held + 1], roughness, penalty * pairs, k), gram);

  const count = Math.min(x.length, JUDGED.curves, Math.max(20 * FOLDS, Math.ceil(JUDGED.values / typical)));
  const spread = range(count).map((i) => FOLDS * Math.floor(Math.floor(i / FOLDS) * (x.length / count)) + (i % FOLDS));
  const judged = folds.map((_, fold) => spread.filter((row) => row % FOLDS === fold && row < x.length));
  const sums = judged.map((rows) => curveSums(data, design, k, rows));
  const judge = async (factorsFor: (fold: number) => Promise<Matrix>): Promise<ReturnType<typeof likeliestNoise>> =>
    likeliestNoise(
      await inParts(job, [...folds.keys()], async (fold) =>
        evidenceOf(job, data, judged[fold], sums[fold], await factorsFor(fold)),
      ),
    );
  const penalties = range(-1, -13, -1).map((power) => 10 ** power);
  const scores = await job.part(0.4, 0.95, () =>
    inParts(job, penalties, (penalty) => judge((fold) => factorsOf(fold, penalty))),
  );
  const factors = await factorsOf(-1, penalties[minIndex(scores, ({ deviance }) => deviance)]);
  const { noise } = await job.part(0.95, 1, () => judge(async () => factors));

  const shares = grid.map((point) => (point - grid[0]) / (grid[grid.length - 1] - grid[0]));
  const onGrid = space.rows(shares);
  const modes = rowsOf(factors.values, k).map((row) => applyOperator(onGrid, row).map((value) => value * scale));
  const meanCurve = applyOperator(meanSpace.rows(shares), mean).map((value) => level + scale * value);
  const none = {
    mean: meanCurve,
    eigenvalues: new Float64Array(),
    eigenfunctions: new Float64Array(),
    totalVariance: 0,
  };
  const decomposition =
    modes.length > 0 ? await decomposeFactors(job, grid, meanCurve, fromRows(modes), truncation) : none;
  return { decomposition, noiseVariance: noise * scale ** 2 };
}

/** The surface's eigenfunctions of positive eigenvalue, each times the root of that, as rows of spline coefficients. */
async function positivePart(job: Job, surface: Matrix, gram: BandMatrix): Promise<Matrix> {
  const k = gram.size;
  const factor = { ...gram, entries: gram.entries.slice() };
  factorBand(factor, 1e-12);
  const lower = matrix(
    k,
    k,
    surface.values.map((_, at) => (at % k <= at / k ? bandEntry(factor, Math.floor(at / k), at % k) : 0)),
  );
  const pairs = await allEigenpairs(
    job,
    await multiply(job, lower, await multiply(job, surface, lower), { transposeA: true }),
  );
  const { values, vectors } = pairsAbove(pairs, Math.max(1e-14, 1e-7 * pairs.values[0]));
  return fromRows(
    rowsOf(vectors.values, k).map((row, a) => solveUpper(factor, row).map((entry) => entry * Math.sqrt(values[a]))),
    k,
  );
}

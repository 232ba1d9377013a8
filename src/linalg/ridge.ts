// Ridge regression through the singular values, after which a further penalty or target costs next to nothing.
import { standardize } from "../../kernels/map/standardize/index.js";
import { quietly } from "../../kernels/runtime/context.js";
import type { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import type { Job } from "../core/job.js";
import { fromRows, type Matrix, matrix, scaleColumns } from "./matrix.js";
import { multiply } from "./products.js";
import { type Svd, thinSvd } from "./svd.js";
import { addMultiple, dot, rowsOf, total } from "./vectors.js";

/** The minimisers of `|y - Z b|^2 + penalty |b|^2`, for any penalty. A penalty of 0 gives the shortest solution. */
export interface RidgePath {
  svd: Svd;
  /** `[targets, features]` */
  coefficients(penalty: number): Promise<Matrix>;
  /** For each penalty, `[targets, rows]`: each row's residual under the fit to the other rows. */
  leaveOneOut(penalties: readonly number[]): Promise<Matrix[]>;
  /** The first of the penalties with the least sum of squared leave-one-out residuals, over all targets. */
  chooseByLeaveOneOut(penalties: readonly number[]): Promise<number>;
  /**
   * Generalised cross-validation (Golub, Heath and Wahba, 1979): minimises `RSS / (n - edf)^2` over ten penalties a
   * decade, from 1e3 down to 1e-9 times the largest squared singular value.
   */
  chooseByGcv(): number;
}

/**
 * `z` is `[rows, features]` and must outlive the result; `y` is `[targets, rows]`. The model's unpenalised part is
 * spanned by the orthonormal rows of `unpenalized`, by default an intercept, and has been taken out of both already.
 */
export async function ridgePath(
  job: Job,
  z: HostMatrix,
  y: Matrix,
  unpenalized = matrix(1, z.rows, new Float64Array(z.rows).fill(z.rows ** -0.5)),
): Promise<RidgePath> {
  const freedom = z.rows - unpenalized.rows;
  const svd = await thinSvd(job, z, freedom);
  const problem = { svd, y, unpenalized, freedom, loads: await svd.alongLeft(y) };
  const filter = (penalty: number): Float64Array => svd.squares.map((square) => Math.sqrt(square) / (square + penalty));
  return {
    svd,
    coefficients: (penalty) => svd.fromRight(scaleColumns(problem.loads, filter(penalty))),
    leaveOneOut: (penalties) => leaveOneOut(job, problem, penalties),
    async chooseByLeaveOneOut(penalties) {
      const scores = (await leaveOneOut(job, problem, penalties)).map(({ values }) => dot(values, values));
      return penalties[Math.max(0, scores.indexOf(Math.min(...scores.filter(Number.isFinite))))];
    },
    chooseByGcv: () => chooseByGcv(problem),
  };
}

interface RidgeProblem {
  svd: Svd;
  y: Matrix;
  unpenalized: Matrix;
  /** The rows less the unpenalised parameters. */
  freedom: number;
  /** `[targets, rank]`: the targets along the left singular vectors. */
  loads: Matrix;
}

/** The share of each singular direction that a penalty leaves in the residual. */
function shrinkages({ squares }: Svd, penalty: number): Float64Array {
  return squares.map((square) => penalty / (square + penalty));
}

/**
 * A residual over one less its leverage (Allen, 1974). Each is a part outside the span of `Z` plus a part that the
 * penalty leaves, so that nothing cancels where the fit is nearly exact.
 */
async function leaveOneOut(job: Job, problem: RidgeProblem, penalties: readonly number[]): Promise<Matrix[]> {
  const { svd, y, unpenalized, freedom, loads } = problem;
  const [targets, n, rank] = [y.rows, y.columns, svd.squares.length];
  const shares = [svd.squares.map(() => 1), ...penalties.map((penalty) => shrinkages(svd, penalty))];
  const weighted = fromRows(shares.map((share) => scaleColumns(loads, share).values));
  const slack = new Float64Array(n).fill(1);
  for (const row of rowsOf(unpenalized.values, n))
    addMultiple(
      slack,
      row.map((value) => value * value),
      -1,
    );
  const hasOutside = Number(rank < freedom);
  const results = penalties.map(() => matrix(targets, n));
  const step = Math.ceil(job.memoryBudget / (32 * (rank + shares.length * targets)));
  for (let from = 0; from < n; from += step) {
    const count = Math.min(step, n - from);
    const [left, unused] = await job.scope(async () => {
      const u = await svd.left(from, from + count);
      const squares = await standardize(quietly(job), { x: u, squared: true });
      return [
        await multiply(job, matrix(shares.length * targets, rank, weighted.values), u, { transposeB: true }),
        await multiply(job, fromRows(shares), squares, { transposeB: true }),
      ].map(({ values }) => rowsOf(values, count));
    });
    for (const [p, { values }] of results.entries()) {
      for (let t = 0; t < targets; t++) {
        const [whole, part] = [left[t], left[(p + 1) * targets + t]];
        for (let i = 0, at = t * n + from; i < count; i++, at++) {
          const residual = hasOutside * (y.values[at] - whole[i]) + part[i];
          values[at] = residual / (hasOutside * Math.max(0, slack[from + i] - unused[0][i]) + unused[p + 1][i]);
        }
      }
      await job.checkpoint();
    }
  }
  return results;
}

function chooseByGcv({ svd, y, freedom: most, loads }: RidgeProblem): number {
  const { squares } = svd;
  const explained = new Float64Array(squares.length);
  loads.values.forEach((load, at) => (explained[at % squares.length] += load * load));
  const unexplained = Math.max(0, dot(y.values, y.values) - total(explained));
  let best = { penalty: 0, score: Infinity };
  for (let step = 30; step >= -90 && squares.length > 0; step--) {
    const penalty = squares[0] * 10 ** (step / 10);
    const shares = shrinkages(svd, penalty);
    const freedom = most - squares.length + total(shares);
    // With more features than rows the score is 0/0 near an exact fit, and no guide.
    if (freedom < 1 && best.score < Infinity) break;
    const score = shares.reduce((sum, share, r) => sum + share * share * explained[r], unexplained) / freedom ** 2;
    if (score < best.score) best = { penalty, score };
  }
  return best.penalty;
}

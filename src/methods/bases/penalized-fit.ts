import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { crossValidation, type PenaltySearch, searchPenalty } from "../../../kernels/solve/penalty-search.js";
import type { Job } from "../../core/job.js";
import { forEachBatch } from "../../curves/batches.js";
import type { Curves } from "../../curves/curves.js";
import type { DeviceCurves } from "../../curves/views/dense.js";
import type { Expansion, PenaltyChoice } from "../../curves/stores/basis/store.js";
import { bandSmoother, spectralSmoother } from "./smoothers.js";
import {
  fixedSearch,
  smoothingProblem,
  type Smoother,
  type SmoothedRows,
  type SmoothingProblem,
  fullSearch,
} from "./smoothing-problem.js";
import { type Bounds, noteSparseCurves, penalizingSlope, sparseRows, swingingRows } from "./sparse-curves.js";
import type { Space } from "../../curves/stores/basis/space.js";

/** `value` is the penalty, in the user's units, where `choice` is `"given"`; 0 where it is `"off"`. */
export interface Penalty {
  choice: PenaltyChoice;
  value: number;
  /** What fits to few points are held against, and whether those that leave these bounds are fitted anew. */
  guard?: { bounds(): Promise<Bounds>; refits: boolean };
}

export function isChosen(choice: PenaltyChoice): boolean {
  return choice === "each" || choice === "global";
}

/** Curves of the sample that one smoother serves. */
interface Group {
  curves: Curves;
  /** Their rows in the sample; all, if absent. */
  rows?: number[];
  smoother: Smoother;
  /** With one point more than is fitted without penalty, every penalty has the same cross-validation score. */
  isTied?: boolean;
}

interface Batch {
  isTied?: boolean;
  device: DeviceCurves;
  smoother: Smoother;
  solve(search: PenaltySearch): Promise<SmoothedRows>;
  rowOf(i: number): number;
}

/** Fits the curves of `x` in `space`, within the job's current stage. */
export async function fitPenalized(
  job: Job,
  x: Curves,
  space: Space,
  domain: readonly [number, number],
  penalty: Penalty,
): Promise<Expansion> {
  const span = domain[1] - domain[0];
  const { k } = space.basis;
  const expansion = await solveProblem(job, x, await smoothingProblem(job, space, x.points, span), penalty);
  const { guard } = penalty;
  const sparse = guard ? sparseRows(x, k) : [];
  if (!guard || sparse.length === 0) return expansion;
  const rows = await swingingRows(job, expansion, domain, sparse, await guard.bounds());
  noteSparseCurves(job, x, k, rows.length, guard.refits);
  if (rows.length === 0 || !guard.refits) return expansion;

  const problem = await smoothingProblem(job, penalizingSlope(space, domain), x.points, span);
  // A change over one step of the basis costs as much as missing a point by that, so close points cannot tilt the fit.
  const steady = { choice: "given", value: span / k } as const;
  const refit = await job.part(1, 1, () => solveProblem(job, job.own(x.take(rows)), problem, steady));
  rows.forEach((row, i) => {
    expansion.coefficients.set(refit.coefficients.subarray(i * k, (i + 1) * k), row * k);
    for (const field of ["edf", "variability"] as const) expansion.fit[field][row] = refit.fit[field][i];
  });
  return expansion;
}

async function solveProblem(
  job: Job,
  x: Curves,
  problem: SmoothingProblem,
  penalty: Penalty,
): Promise<Required<Expansion>> {
  const { space } = problem;
  const unpenalized = space.line ? 2 : 1;
  const groups = await groupByGaps(job, x, unpenalized, () => spectralSmoother(job, problem), bandSmoother(problem));
  const search = fullSearch(problem, Math.min(...groups.map(({ smoother }) => smoother.limits[1])));
  const searchShare = penalty.choice === "global" ? 0.9 : 0;
  const logPenalty =
    penalty.choice === "global"
      ? await chooseGlobal(job, groups, search, searchShare)
      : Math.log(penalty.value / problem.unit);

  const { constant } = space;
  const [n, k] = [x.length, constant.length];
  const coefficients = new Float64Array(n * k).fill(NaN);
  const [penalties, edf, variability] = [0, 0, 0].map(() => new Float64Array(n).fill(NaN));
  await visitBatches(job, groups, [searchShare, 1], async ({ device, smoother, isTied, solve, rowOf }) => {
    const each = penalty.choice === "each";
    const own = fullSearch(problem, smoother.limits[1]);
    const fixed = fixedSearch(each ? own.from + (own.count - 1) * own.step : logPenalty, smoother.limits);
    const fits = await solve(each && !isTied ? own : fixed);
    const fitted = await fits.coefficients();
    const asGiven = penalty.choice === "off" || (penalty.choice === "given" && logPenalty <= smoother.limits[1]);
    await inBlocks(quietly(job), device.offset.length, 4 * k, (from, to) => {
      for (let i = from; i < to; i++) {
        const row = rowOf(i);
        const offset = device.offset[i];
        const scale = device.scale[i];
        for (let a = 0; a < k; a++) coefficients[row * k + a] = offset * constant[a] + scale * fitted[i * k + a];
        const count = x.mask?.counts[row] ?? x.points.length;
        const used = each ? fits.logPenalty[i] : Math.min(logPenalty, smoother.limits[1]);
        penalties[row] = asGiven ? penalty.value : Math.exp(used) * problem.unit;
        // Rounding in a nearly singular system must not show as freedom that the points do not have.
        edf[row] = Math.min(count, k, Math.max(unpenalized, count - fits.freedom[i]));
        variability[row] = preserved(fits.residual[i], count - edf[row], fits.spread[i], count);
      }
    });
  });
  return { space, coefficients, fit: { choice: penalty.choice, penalties, edf, variability } };
}

/** A fit that passes through every point, as that of a constant curve does, preserves all. */
function preserved(residual: number, freedom: number, spread: number, count: number): number {
  return freedom > 1e-4 && spread > 0 ? 1 - residual / freedom / (spread / (count - 1)) : 1;
}

async function groupByGaps(
  job: Job,
  x: Curves,
  unpenalized: number,
  forWhole: () => Promise<Smoother>,
  forGaps: Smoother,
): Promise<Group[]> {
  const m = x.points.length;
  if (!x.mask) return [{ curves: x, smoother: await forWhole(), isTied: m <= unpenalized + 1 }];
  const [whole, partial, tied]: number[][] = [[], [], []];
  x.mask.counts.forEach((count, row) => {
    if (count > 0) (count <= unpenalized + 1 ? tied : count === m ? whole : partial).push(row);
  });
  const groups: Group[] = [];
  for (const rows of [whole, partial, tied].filter(({ length }) => length > 0)) {
    const smoother = rows === whole ? await forWhole() : forGaps;
    groups.push({ curves: job.own(x.take(rows)), rows, smoother, isTied: rows === tied });
  }
  return groups;
}

/** The visits take the span `[from, to]` of the current stage. */
async function visitBatches(
  job: Job,
  groups: readonly Group[],
  [from, to]: [number, number],
  visit: (batch: Batch) => Promise<void>,
): Promise<void> {
  const count = groups.reduce((sum, { curves }) => sum + curves.length, 0);
  await job.part(from, to, async () => {
    for (const { curves, rows, smoother, isTied } of groups) {
      const options = { share: curves.length / count, maxRows: (m: number) => job.memoryBudget / (16 * m) };
      await forEachBatch(job, curves, options, async (batch, firstRow) => {
        const device = await batch.dense(job, "float32");
        const rowOf = (i: number): number => rows?.[firstRow + i] ?? firstRow + i;
        await visit({ device, smoother, isTied, solve: await smoother.prepare(job, device), rowOf });
      });
    }
  });
}

/** The penalty that minimises the cross-validation score of all the points together. */
async function chooseGlobal(job: Job, groups: readonly Group[], search: PenaltySearch, share: number): Promise<number> {
  const steps = searchPenalty(search);
  const effort = search.count + 9;
  for (let next = steps.next(), done = 0; ;) {
    if (next.done) return next.value;
    const places = next.value;
    const sums = places.map(() => ({ residual: 0, freedom: 0 }));
    const span: [number, number] = [(share * done) / effort, (share * (done += places.length)) / effort];
    await visitBatches(job, groups, span, async ({ device: { scale }, smoother, solve }) => {
      for (const [at, sum] of sums.entries()) {
        const { residual, freedom } = await job.part(at / sums.length, (at + 1) / sums.length, () =>
          job.scope(() => solve(fixedSearch(places[at], smoother.limits))),
        );
        for (let i = 0; i < scale.length; i++) {
          sum.residual += residual[i] * scale[i] * scale[i];
          sum.freedom += freedom[i];
        }
      }
    });
    next = steps.next(sums.map(({ residual, freedom }) => crossValidation(residual, freedom)));
  }
}

import { arithmetic } from "../../../kernels/map/arithmetic/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { slopes } from "../../../kernels/rows/slopes/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { Job } from "../../core/job.js";
import { largestMagnitude } from "../../curves/scaling.js";
import { fromRows } from "../../linalg/matrix.js";
import { multiplyInKernels } from "../../linalg/products.js";
import { total } from "../../linalg/vectors.js";
import { gridShares } from "../summaries/time-shares.js";
import { asRow, meanRow, readAt, relativeChange } from "./rows.js";

// Least-squares shifts and stretches (Ramsay and Silverman, 2005, section 7.2), on a grid over [0, 1]. A curve is
// compared with the template where they overlap.

/** The warp `t + shift + stretch (t - 1/2)` of each curve. */
interface AffineWarps {
  shifts: Float64Array;
  stretches: Float64Array;
}

export interface AffineSample {
  values: HostMatrix;
  points: Float64Array;
  /** Whether warps stretch as well as shift. */
  stretches: boolean;
}

/** Newton's method starts at the best of these shifts, and of equally good ones at the smallest. */
const FIRST_SHIFTS = Array.from({ length: 25 }, (_, k) => ((k % 2 ? 1 : -1) * Math.ceil(k / 2)) / 48);
/** Of a shift, and of a stretch: beyond it, too little overlaps. */
const FARTHEST = 0.5;
const NEWTON_STEPS = 40;
const SMALLEST_STEP = 1e-7;
const SETTLED = 1e-4;

function pointsOf(job: Job, { shifts, stretches }: AffineWarps, points: Float64Array): Promise<HostMatrix> {
  const factors = fromRows([shifts, stretches, shifts.map(() => 1)]);
  const terms = fromRows([points.map(() => 1), points.map((point) => point - 0.5), points]);
  return multiplyInKernels(job, factors, terms, { transposeA: true });
}

/** For each row, the weighted mean of `x y` where `x` has values. */
async function meanProducts(job: Job, x: HostMatrix, y: HostMatrix, points: Float64Array): Promise<Float64Array> {
  const { weight, meanX, meanY, xy } = await moments(quietly(job), {
    x,
    y,
    weights: asRow(gridShares(points)),
    axis: "rows",
  });
  return xy.map((sum, i) => sum / weight[i] + meanX[i] * meanY[i]);
}

async function fitWarps(job: Job, sample: AffineSample, template: Float64Array): Promise<AffineWarps> {
  const { values, points } = sample;
  const zeros = (): Float64Array => new Float64Array(values.rows);
  const best = { shifts: zeros(), stretches: zeros() };
  const losses = zeros().fill(Infinity);
  /** Keeps the warps that fit better, and tells which they are. */
  const offer = async (warps: AffineWarps, at: Float64Array | HostMatrix): Promise<[boolean[], HostMatrix]> => {
    const a = await readAt(job, values, points, at, "linear");
    const residuals = await arithmetic(quietly(job), { operation: "-", a, b: asRow(template) });
    const areBetter = Array.from(await meanProducts(job, residuals, residuals, points), (loss, i) => {
      if (!(loss < losses[i] * (1 - 1e-12))) return false;
      [losses[i], best.shifts[i], best.stretches[i]] = [loss, warps.shifts[i], warps.stretches[i]];
      return true;
    });
    return [areBetter, residuals];
  };
  for (const shift of FIRST_SHIFTS) {
    await job.scope(() =>
      offer(
        { shifts: zeros().fill(shift), stretches: zeros() },
        points.map((t) => t + shift),
      ),
    );
  }

  losses.fill(Infinity);
  const gradients = await slopes(quietly(job), { x: values, gaps: null, grid: points, unit: 1 });
  const step = { shifts: zeros(), stretches: zeros() };
  const stepped = (part: keyof AffineWarps): Float64Array =>
    best[part].map((value, i) => Math.max(-FARTHEST, Math.min(FARTHEST, value + step[part][i])));
  for (let round = 0; round < NEWTON_STEPS; round++) {
    await job.scope(async () => {
      const warps = { shifts: stepped("shifts"), stretches: stepped("stretches") };
      const at = await pointsOf(job, warps, points);
      const [areBetter, residuals] = await offer(warps, at);
      const next = await newtonStep(job, sample, residuals, await readAt(job, gradients, points, at, "linear"));
      for (const part of ["shifts", "stretches"] as const)
        step[part] = step[part].map((tried, i) => (areBetter[i] ? next[part][i] : tried / 2));
    });
    if (Math.max(largestMagnitude(step.shifts), largestMagnitude(step.stretches)) < SMALLEST_STEP) break;
  }
  return best;
}

/** The Gauss-Newton step. `byShift` is how the aligned curves change with their shift. */
async function newtonStep(
  job: Job,
  sample: AffineSample,
  residuals: HostMatrix,
  byShift: HostMatrix,
): Promise<AffineWarps> {
  const mean = (x: HostMatrix, y: HostMatrix): Promise<Float64Array> => meanProducts(job, x, y, sample.points);
  const [aa, ar] = [await mean(byShift, byShift), await mean(byShift, residuals)];
  let stretches: Float64Array = aa.map(() => 0);
  let ab = stretches;
  if (sample.stretches) {
    const b = asRow(sample.points.map((point) => point - 0.5));
    const byStretch = await arithmetic(quietly(job), { operation: "*", a: byShift, b });
    const [bb, br] = [await mean(byStretch, byStretch), await mean(byStretch, residuals)];
    ab = await mean(byShift, byStretch);
    stretches = ab.map((cross, i) => {
      const left = bb[i] - (cross * cross) / aa[i];
      return left > 1e-12 * bb[i] ? ((cross * ar[i]) / aa[i] - br[i]) / left : 0;
    });
  }
  return { shifts: ar.map((slope, i) => (aa[i] > 0 ? -(slope + ab[i] * stretches[i]) / aa[i] : 0)), stretches };
}

/** The best warps at the grid's points. They may lead outside [0, 1]. */
export async function affineWarpsTo(job: Job, sample: AffineSample, template: Float64Array): Promise<HostMatrix> {
  return pointsOf(job, await fitWarps(job, sample, template), sample.points);
}

/** Aligns to the mean and averages again, with warps whose mean is the identity, until the mean stays. */
export async function procrustesMean(
  job: Job,
  sample: AffineSample,
  iterations: number,
): Promise<{ template: Float64Array; converged: boolean }> {
  const { values, points } = sample;
  let template = await meanRow(job, values);
  for (let iteration = 0; iteration < iterations; iteration++) {
    const before = template;
    template = await job.scope(async () => {
      const { shifts, stretches } = await fitWarps(job, sample, before);
      const [shift, stretch] = [total(shifts) / values.rows, total(stretches) / values.rows];
      const centred = {
        shifts: shifts.map((own, i) => own - (shift * (1 + stretches[i])) / (1 + stretch)),
        stretches: stretches.map((own) => (1 + own) / (1 + stretch) - 1),
      };
      const x = await readAt(job, values, points, await pointsOf(job, centred, points), "linear");
      const { meanX, weight } = await moments(quietly(job), { x, axis: "columns" });
      return meanX.map((mean, j) => (weight[j] > 0 ? mean : before[j]));
    });
    await job.checkpoint((iteration + 1) / iterations);
    if (relativeChange(template, before) < SETTLED) return { template, converged: true };
  }
  return { template, converged: false };
}

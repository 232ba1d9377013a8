import { type Moments, moments } from "../../../kernels/reduce/moments/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { DisposableResult } from "../../core/disposable.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { type Curves, expectOneChannel } from "../../curves/curves.js";
import { forEachPadded } from "../../curves/views/padded.js";
import type { FeatureEstimator } from "../../estimator/estimator.js";
import { curvesOn } from "../../estimator/training-grid.js";
import { minimizeFrom } from "../../linalg/minimize.js";
import { dot, total } from "../../linalg/vectors.js";

/** All of a fitted `RandomEffects`. Points count from `center` in units of `spread`, and values in units of `scale`. */
export interface RandomEffectsState {
  gridType: "number" | "date";
  domain: readonly [number, number];
  center: number;
  spread: number;
  scale: number;
  /** The fixed line: its value at `center`, and its rise over `spread`, in the user's units. */
  line: Float64Array;
  /** The lower Cholesky factor of the effects' covariance over the noise variance, row by row. */
  factor: Float64Array;
  /** In the user's units. */
  noiseVariance: number;
  /** For each training curve, its intercept and its slope. */
  effects: Float64Array;
}

/** Each curve's departures from the fixed line. */
export interface CurveEffects {
  /** At the point 0. */
  intercepts: number[];
  /** For each unit of the grid. */
  slopes: number[];
}

/** A line for all curves, and a random one for each. Made by `fitRandomEffects`. */
export class RandomEffects extends DisposableResult implements CurveEffects {
  /** The intercept and the slope that all curves share. */
  readonly fixed: [intercept: number, slope: number];
  /** The expected departure of each training curve's intercept. */
  readonly intercepts: number[];
  /** The expected departure of each training curve's slope. */
  readonly slopes: number[];
  /** Of the random intercept and slope: 2 by 2. */
  readonly covariance: number[][];
  /** The variance of a value about its curve's line. */
  readonly noiseVariance: number;
  /** @internal */
  readonly state: RandomEffectsState;

  /** @internal */
  constructor(state: RandomEffectsState) {
    super([]);
    const {
      line,
      factor: [a, b, c],
      noiseVariance,
    } = state;
    this.state = state;
    this.fixed = inUserUnits(state, line[0], line[1]);
    ({ intercepts: this.intercepts, slopes: this.slopes } = apart(state.effects));
    const columns = [inUserUnits(state, a, b), inUserUnits(state, 0, c)];
    this.covariance = [0, 1].map((i) =>
      [0, 1].map((j) => noiseVariance * total(columns.map((column) => column[i] * column[j]))),
    );
    this.noiseVariance = noiseVariance;
  }

  /** The expected effects of new curves, on any points. A curve with no point gets zeros. */
  async transform(x: Curves, options?: RunOptions): Promise<CurveEffects> {
    return runJob("transform", options, [], async (job) => {
      this.assertLive(job.caller, "the model");
      return apart(effectsOf(this.state, await lineMoments(job, x)));
    });
  }

  /** @internal */
  protected override describe(): string {
    const [[first, both], [, second]] = this.covariance;
    const rows = ["intercept", "slope"].map((name, a) => [name, this.fixed[a], Math.sqrt(this.covariance[a][a])]);
    const correlation = first * second > 0 ? `correlation ${formatNumber(both / Math.sqrt(first * second), 3)}, ` : "";
    const table = formatTable(["term", "fixed", "sd between curves"], rows);
    return `Random intercepts and slopes of ${this.slopes.length} curves, by REML\n${table}\n${correlation}noise sd ${formatNumber(Math.sqrt(this.noiseVariance))}`;
  }
}

function inUserUnits({ center, spread }: RandomEffectsState, level: number, rise: number): [number, number] {
  return [level - (rise * center) / spread, rise / spread];
}

function apart(effects: Float64Array): CurveEffects {
  const [intercepts, slopes] = [0, 1].map((first) =>
    Array.from({ length: effects.length / 2 }, (_, i) => effects[2 * i + first]),
  );
  return { intercepts, slopes };
}

/**
 * Fits `value = (a + a_i) + (b + b_i) t + noise`, with jointly normal `(a_i, b_i)`, by restricted maximum likelihood
 * (Laird and Ware, 1982). It suits a few points a curve.
 *
 * @example
 * ```ts
 * const { fixed, intercepts, slopes } = await fitRandomEffects(visits);
 * ```
 */
export async function fitRandomEffects(x: Curves, options?: RunOptions): Promise<RandomEffects> {
  return runJob("fitRandomEffects", options, [], async (job) => new RandomEffects(await trainRandomEffects(job, x)));
}

export const randomEffects: FeatureEstimator<"curves", object, RandomEffects, RandomEffectsState> = {
  kind: "randomEffects",
  help: "The random intercept and slope of each curve in a linear mixed model",
  takes: "curves",
  parameters: {},
  outputs: ["features"],
  fit: async (x, { job }) => new RandomEffects(await trainRandomEffects(job, x)),
  featureNames: () => ["random_intercept", "random_slope"],
  apply: async ({ state }, x, { job }) => ({ features: effectsOf(state, await lineMoments(job, x)) }),
  state: (s) =>
    s.refine(
      s.object<RandomEffectsState>({
        gridType: s.gridType,
        domain: s.domain,
        center: s.number,
        spread: s.nonNegative,
        scale: s.nonNegative,
        line: s.finiteDoubles,
        factor: s.finiteDoubles,
        noiseVariance: s.nonNegative,
        effects: s.finiteDoubles,
      }),
      ({ line, factor, effects, spread }) =>
        line.length === 2 && factor.length === 3 && effects.length % 2 === 0 && spread > 0,
    ),
  save: ({ state }) => state,
  load: (state) => new RandomEffects(state),
  standalone: {
    modelClass: RandomEffects,
    curves: ({ state }) =>
      curvesOn("fitRandomEffects", { ...state, grid: Float64Array.from(state.domain) }, new Float64Array(2), null),
  },
};

/** Each curve's moments of its values (`x`) and its points (`y`). */
async function lineMoments(job: Job, x: Curves): Promise<Moments> {
  expectOneChannel(job.caller, "x", x);
  const of = async (curves: Curves, grid: Float64Array): Promise<Moments> =>
    moments(quietly(job), {
      x: await curves.matrix(job),
      y: HostMatrix.over(grid, curves.points.length),
      axis: "rows",
    });
  if (!x.ragged) return job.scope(() => of(x, x.points));
  const parts: [Int32Array, Moments][] = [];
  await forEachPadded(
    job,
    x,
    async ({ rows, curves, grid }) =>
      void parts.push([
        rows,
        await of(
          curves,
          grid.map((point) => (point < Infinity ? point : 0)),
        ),
      ]),
  );
  const fields = Object.keys(parts[0][1]) as (keyof Moments)[];
  const all = Object.fromEntries(fields.map((field) => [field, new Float64Array(x.length)])) as Moments;
  for (const [rows, part] of parts)
    for (const field of fields) rows.forEach((row, i) => (all[field][row] = part[field][i]));
  return all;
}

/** With `Z = [1, t]` and residuals `r` from `line`: the three entries of `Z'Z`, the two of `Z'r`, and `r'r`. */
function productsOf(
  { center, spread, line }: Pick<RandomEffectsState, "center" | "spread" | "line">,
  { weight, meanX, meanY, xx, yy, xy }: Moments,
  i: number,
): number[] {
  const [count, t, tt, ty] = [weight[i], (meanY[i] - center) / spread, yy[i] / spread ** 2, xy[i] / spread];
  const mean = meanX[i] - line[0] - line[1] * t;
  const squares = xx[i] - 2 * line[1] * ty + line[1] ** 2 * tt + count * mean ** 2;
  return [count, count * t, tt + count * t * t, count * mean, ty - line[1] * tt + count * t * mean, squares];
}

/** The three entries of `L (I + L' Z'Z L)^-1 L'`, and the determinant of the matrix in brackets. */
function shrinkageOf(
  [a, b, c]: ArrayLike<number> & Iterable<number>,
  count: number,
  sum: number,
  squares: number,
): number[] {
  const [first, both, second] = [
    1 + a * a * count + 2 * a * b * sum + b * b * squares,
    c * (a * sum + b * squares),
    1 + c * c * squares,
  ];
  const determinant = first * second - both * both;
  const entries = [a * a * second, a * (b * second - c * both), b * b * second - 2 * b * c * both + c * c * first];
  return [entries[0] / determinant, entries[1] / determinant, entries[2] / determinant, determinant];
}

function effectsOf(state: RandomEffectsState, sums: Moments): Float64Array {
  const effects = new Float64Array(2 * sums.weight.length);
  for (let i = 0; i < sums.weight.length; i++) {
    const [count, sum, squares, level, rise] = productsOf(state, sums, i);
    const [p, q, r] = shrinkageOf(state.factor, count, sum, squares);
    effects.set(inUserUnits(state, p * level + q * rise, q * level + r * rise), 2 * i);
  }
  return effects;
}

async function trainRandomEffects(job: Job, x: Curves): Promise<RandomEffectsState> {
  const sums = await lineMoments(job, x);
  const { weight, meanX, meanY, xx, yy } = sums;
  const count = total(weight);
  const [level, center] = [meanX, meanY].map((means) => dot(means, weight) / count);
  const spreadOf = (within: Float64Array, means: Float64Array, mean: number): number =>
    Math.sqrt(total(within.map((sum, i) => sum + weight[i] * (means[i] - mean) ** 2)) / count);
  const [spread, scale] = [spreadOf(yy, meanY, center), spreadOf(xx, meanX, level)];
  const present = weight.filter(Boolean).length;
  if (present < 2 || count <= 2 * present || !(spread > 0)) {
    const problem = `random intercepts and slopes need 2 curves, and on average more than 2 points a curve; got ${count} values of ${present}`;
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
  const frame = { center, spread, line: Float64Array.of(level, 0) };
  // Curves on the same points share their matrices, so their sums are pooled: count, Z'Z, the sums of Z'r and of its squares.
  const groups: number[][] = [];
  let squares = 0;
  for (let i = 0; i < x.length; i++) {
    const [points, sum, tt, u, v, rr] = productsOf(frame, sums, i);
    if (x.hasGaps || i === 0) groups.push([0, points, sum, tt, 0, 0, 0, 0, 0]);
    [1, 0, 0, 0, u, v, u * u, u * v, v * v].forEach((term, at) => (groups[groups.length - 1][at] += term));
    squares += rr;
  }
  const floor = (1e-7 * scale) ** 2 * count + Number.MIN_VALUE;
  const factor = await minimizeFrom(
    job,
    (point) => restrictedFit(groups, squares, floor, count, point).deviance,
    [1, 0, 1],
    0.5,
    1e-7,
  );
  const { shift, residual } = restrictedFit(groups, squares, floor, count, factor);
  if (Math.abs(factor[0] * factor[2]) < 1e-4 * Math.max(1e-2, factor[0] ** 2 + factor[1] ** 2)) {
    job.note(
      "The random effects' covariance is singular: the curves differ in level and slope together, or in one of them no more than noise explains.",
    );
  }
  const fit = {
    ...frame,
    line: Float64Array.of(level + shift[0], shift[1]),
    factor: Float64Array.from(factor),
    noiseVariance: residual / (count - 2),
  };
  const state = { ...fit, gridType: x.gridType, domain: x.domain, scale, effects: new Float64Array() };
  return { ...state, effects: effectsOf(state, sums) };
}

/** The generalised least-squares line for one covariance factor, and the profiled REML criterion (Bates et al., 2015). */
function restrictedFit(
  groups: number[][],
  squares: number,
  floor: number,
  count: number,
  factor: number[],
): { deviance: number; shift: number[]; residual: number } {
  let [xx0, xx1, xx2, xy0, xy1, logDeterminant] = [0, 0, 0, 0, 0, 0];
  for (const [size, n, t, tt, u, v, uu, uv, vv] of groups) {
    const [p, q, r, determinant] = shrinkageOf(factor, n, t, tt);
    // The identity less Z'Z times the shrinkage.
    const [k00, k01, k10, k11] = [1 - n * p - t * q, -n * q - t * r, -t * p - tt * q, 1 - t * q - tt * r];
    xx0 += size * (k00 * n + k01 * t);
    xx1 += size * (k00 * t + k01 * tt);
    xx2 += size * (k10 * t + k11 * tt);
    xy0 += k00 * u + k01 * v;
    xy1 += k10 * u + k11 * v;
    squares -= p * uu + 2 * q * uv + r * vv;
    logDeterminant += size * Math.log(determinant);
  }
  const determinant = xx0 * xx2 - xx1 * xx1;
  const shift = [(xx2 * xy0 - xx1 * xy1) / determinant, (xx0 * xy1 - xx1 * xy0) / determinant];
  const residual = Math.max(floor, squares - shift[0] * xy0 - shift[1] * xy1);
  const deviance = logDeterminant + Math.log(determinant) + (count - 2) * Math.log(residual);
  return { deviance: Number.isFinite(deviance) ? deviance : Infinity, shift, residual };
}

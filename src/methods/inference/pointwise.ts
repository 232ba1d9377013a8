import { ascending, bisectLeft, max, min, range } from "d3-array";
import { standardize } from "../../../kernels/map/standardize/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { readSeed, seededRandom, shuffle } from "../../core/random.js";
import { Result } from "../../core/result.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { formatPoint } from "../../curves/print.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import { matrix } from "../../linalg/matrix.js";
import { multiply, toOperand } from "../../linalg/products.js";
import { readLevel, significance } from "./decision.js";
import { type FactorLevel, readGroups } from "./variables.js";
/** Options of `pointwiseAnova`. */
export interface PointwiseAnovaOptions extends RunOptions {
  /** The group of each curve. */
  groups: ArrayLike<FactorLevel | null>;
  /** The number of permutations of the groups. Default 1000. */
  permutations?: number;
  /** The confidence level, for all points together. Default 0.95. */
  level?: number;
  /** A whole number that fixes the permutations, on every backend. Default: a fresh one, kept in the result. */
  seed?: number;
}

/** Where groups differ. Made by `pointwiseAnova`; it holds no device memory. */
export class PointwiseAnovaResult extends Result {
  /** The points. */
  declare readonly grid: number[];
  /** Whether those are numbers, or dates in milliseconds. */
  declare readonly gridType: "number" | "date";
  /** The one-way F at each point, over the curves observed there. */
  declare readonly statistic: number[];
  /** At each point, the share of permutations whose largest F over all points reaches it, the observed one counted. */
  declare readonly p: number[];
  /** The groups differ wherever `statistic` is above this. */
  declare readonly threshold: number;
  /** The first and the last point of each run above the threshold. */
  declare readonly intervals: [number, number][];
  /** Whether there is any such run. */
  declare readonly rejects: boolean;
  /** The groups, in the order of a table's levels, or else sorted. */
  declare readonly groups: FactorLevel[];
  /** The number of permutations. */
  declare readonly permutations: number;
  /** The confidence level. */
  declare readonly level: number;
  /** The seed, given or chosen, that repeats this analysis. */
  declare readonly seed: number;

  /** @internal */
  constructor(fields: Omit<PointwiseAnovaResult, keyof Result>) {
    super();
    Object.assign(this, fields);
  }

  /** @internal */
  protected override describe(): string {
    const { grid, gridType, statistic, p, intervals } = this;
    const title = `Pointwise ANOVA of ${this.groups.length} groups on ${grid.length} points: ${this.permutations} permutations, seed ${this.seed}`;
    const limit = `F exceeds ${formatNumber(this.threshold)}, the threshold at ${formatNumber(significance(this.level), 15)},`;
    if (intervals.length === 0)
      return `${title}\n${limit} nowhere; the least adjusted p is ${formatNumber(min(p) ?? NaN)}`;
    const rows = intervals.map(([from, to]) => {
      const within = (_: number, j: number): boolean => grid[j] >= from && grid[j] <= to;
      return [
        formatPoint(from, gridType),
        formatPoint(to, gridType),
        max(statistic.filter(within)),
        min(p.filter(within)),
      ];
    });
    return `${title}\n${limit} in:\n${formatTable(["from", "to", "largest F", "least adjusted p"], rows)}`;
  }
}

/** Statistics that differ by less than this share are ties, as for permutations that only rename the groups. */
const TIE = 1e-9;

/**
 * Says where groups of curves differ: the one-way F at each point, against the permutation law of its maximum over the
 * points (Westfall and Young, 1993).
 *
 * @example
 * ```ts
 * const { intervals } = await pointwiseAnova(x, { groups: soil, seed: 1 });
 * ```
 */
export async function pointwiseAnova(x: Curves, options: PointwiseAnovaOptions): Promise<PointwiseAnovaResult> {
  return runJob("pointwiseAnova", options, ["groups", "permutations", "level", "seed"], async (job, read) => {
    expectCurves(job.caller, "x", x);
    const { levels, codes } = readGroups(read, x.length);
    if (levels.length === x.length)
      throw new TensorFdaError(
        "INVALID_DESIGN",
        job.caller,
        "each group has one curve, so there is no variance within groups",
      );
    const [permutations, level, seed] = [
      read.integer("permutations", { min: 1 }) ?? 1000,
      readLevel(read),
      readSeed(read),
    ];
    const statisticsOf = await fStatistics(job, x, levels.length);
    const [statistic] = await statisticsOf([codes]);
    noteNaN(job, statistic);

    const random = seededRandom(seed);
    const maxima: number[] = [];
    const step = Math.ceil(2 ** 21 / (levels.length * (x.length + x.points.length)));
    while (maxima.length < permutations) {
      const shuffled = range(Math.min(step, permutations - maxima.length)).map(() => shuffle(codes.slice(), random));
      for (const drawn of await statisticsOf(shuffled))
        maxima.push(drawn.reduce((most, value) => (value > most ? value : most), 0));
      await job.checkpoint(maxima.length / permutations);
    }
    maxima.sort(ascending);
    const allowed = Math.floor(significance(level) * (permutations + 1) + TIE) - 1;
    if (allowed < 0)
      job.note(
        `${permutations} permutations are too few for any point to be significant at this level. Raise permutations.`,
      );
    const threshold = allowed < 0 ? Infinity : maxima[permutations - 1 - allowed] / (1 - TIE);
    const p = Array.from(statistic, (value) =>
      Number.isNaN(value) ? NaN : (1 + permutations - bisectLeft(maxima, value * (1 - TIE))) / (permutations + 1),
    );
    const intervals: [number, number][] = [];
    statistic.forEach((value, j) => {
      if (!(value > threshold)) return;
      if (statistic[j - 1] > threshold) intervals[intervals.length - 1][1] = x.points[j];
      else intervals.push([x.points[j], x.points[j]]);
    });
    const found = { statistic: Array.from(statistic), p, threshold, intervals, rejects: intervals.length > 0 };
    return new PointwiseAnovaResult({
      grid: [...x.grid],
      gridType: x.gridType,
      ...found,
      groups: levels,
      permutations,
      level,
      seed,
    });
  });
}

function noteNaN(job: Job, statistic: Float64Array): void {
  if (!statistic.includes(NaN)) return;
  job.note(
    "At some points fewer than two groups are observed, or no group twice, so F is NaN there. Fill the gaps with interpolate.",
  );
}

/** Gives F at each point for each of several groupings. Their sums by group are one matrix product. */
async function fStatistics(
  job: Job,
  x: Curves,
  groups: number,
): Promise<(groupings: Int32Array[]) => Promise<Float64Array[]>> {
  const [n, m] = [x.length, x.points.length];
  const values = await x.matrix(job);
  const { weight, meanX, xx } = await moments(quietly(job), { x: values, axis: "columns" });
  const centred = await standardize(quietly(job), { x: values, centers: meanX });
  const observed = x.mask && toOperand(job, matrix(n, m, new Float64Array(x.mask.observed)));
  const noise = await typicalRoundingError(job, x);
  return async (groupings) => {
    const members = matrix(groupings.length * groups, n);
    const sizes = new Float64Array(groups);
    for (const code of groupings[0]) sizes[code]++;
    groupings.forEach((codes, b) => codes.forEach((code, i) => (members.values[(b * groups + code) * n + i] = 1)));
    const sums = (await multiply(job, members, centred)).values;
    const counts = observed && (await multiply(job, members, observed)).values;
    return groupings.map((_, b) =>
      xx.map((squares, j) => {
        let [between, present] = [0, 0];
        for (let g = 0, at = b * groups * m + j; g < groups; g++, at += m) {
          const count = counts ? counts[at] : sizes[g];
          if (count === 0) continue;
          between += sums[at] ** 2 / count;
          present++;
        }
        if (present < 2 || weight[j] <= present) return NaN;
        if (squares <= weight[j] * noise ** 2) return 0;
        const within = squares - between;
        return within > 1e-14 * squares ? between / (present - 1) / (within / (weight[j] - present)) : Infinity;
      }),
    );
  };
}

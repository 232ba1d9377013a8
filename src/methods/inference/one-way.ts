import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { uploadRows } from "../../../kernels/runtime/transfer.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type OptionReader, show } from "../../core/options.js";
import { type Random, readSeed, seededRandom } from "../../core/random.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { largestMagnitude, powerOfTwoAbove } from "../../curves/scaling.js";
import { trapezoidWeights } from "../../curves/grid.js";
import type { HostValues } from "../../curves/views/dense.js";
import { multiplyFloat32 } from "../../linalg/products.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import { stack, total } from "../../linalg/vectors.js";
import { sortIntoCells } from "./cells.js";
import { readLevel } from "./decision.js";
import { GapFiller } from "./gaps.js";
import { OneWayAnovaResult } from "./one-way-result.js";
import { type FactorLevel, levelText, readGroups } from "./variables.js";

/** Options of `oneWayAnova`. */
export interface OneWayAnovaOptions extends RunOptions {
  /** The group of each curve. Every group needs two curves. */
  groups: ArrayLike<FactorLevel | null>;
  /** The number of simulated statistics. Default 999. */
  bootstrap?: number;
  /** How gaps are filled first. Default `"fillExtend"`. */
  missing?: "fillExtend" | "spline" | "error";
  /** The confidence level of the decision. Default 0.95. */
  level?: number;
  /** A whole number that fixes the draws, on every backend. Default: a fresh one, kept in the result. */
  seed?: number;
}

/** Under the null hypothesis, a group's mean is distributed as `unit` times standard normal draws times `residuals`. */
interface Group {
  mean: Float64Array;
  residuals: Tensor2D;
  unit: number;
  random: Random;
}

const OPTIONS = ["groups", "bootstrap", "missing", "level", "seed"] as const;

/** Normal draws between two steps of the progress bar. */
const DRAWS_PER_STEP = 2 ** 20;

/**
 * Tests whether groups have the same mean curve, allowing each its own covariance (Cuevas, Febrero and Fraiman, 2004).
 *
 * @example
 * ```ts
 * const { statistic, p } = await oneWayAnova(x, { groups: soil, seed: 1 });
 * ```
 */
export async function oneWayAnova(x: Curves, options: OneWayAnovaOptions): Promise<OneWayAnovaResult> {
  return runJob("oneWayAnova", options, OPTIONS, async (job, read) => {
    expectCurves(job.caller, "x", x);
    const m = x.points.length;
    if (m < 2) throw new TensorFdaError("INVALID_GRID", job.caller, "a curve of one point has no L2 distance");
    const { levels, members } = readMembers(read, x.length);
    const resamples = read.integer("bootstrap", { min: 1 }) ?? 999;
    const level = readLevel(read);
    const seed = readSeed(read);
    const gaps = new GapFiller(read);
    const values = await (await gaps.fill(job, x)).dense(job, "float64");
    const weights = trapezoidWeights(x.points);

    const groups: Group[] = [];
    const seeds = seededRandom(seed);
    for (const rows of members) groups.push(await fitGroup(job, values, m, rows, seededRandom(seeds.below(2 ** 48))));
    const means = stack(groups.map(({ mean }) => mean));
    const apart = pairwiseSquares(means, weights);
    const rounding = (((await typicalRoundingError(job, x)) * levels.length) ** 2 * total(weights)) / 4;
    const statistic = apart > rounding ? apart : 0;
    const reached = await countExceedances(job, groups, weights, resamples, statistic);
    for (const note of gaps.notes) job.note(note);
    return new OneWayAnovaResult({
      statistic,
      p: (1 + reached) / (resamples + 1),
      groups: levels,
      sizes: members.map(({ length }) => length),
      means: x.withHostValues(job.caller, means, {
        ids: levels.map((id) => (typeof id === "number" ? id : levelText(id))),
      }),
      resamples,
      level,
      seed,
    });
  });
}

function readMembers(read: OptionReader<"groups">, count: number): { levels: FactorLevel[]; members: Int32Array[] } {
  const { levels, codes } = readGroups(read, count);
  const { rows, starts, sizes } = sortIntoCells({ count: levels.length, cellOf: codes });
  if (sizes.includes(1)) {
    const problem = `the group ${show(levels[sizes.indexOf(1)])} has only one curve, and so no covariance`;
    throw new TensorFdaError("INVALID_DESIGN", read.caller, `${problem}; leave it out, or merge groups`);
  }
  return { levels, members: levels.map((_, g) => rows.subarray(starts[g], starts[g + 1])) };
}

/** Sums about the group's first curve are exact where all its curves are equal. */
async function fitGroup(job: Job, values: HostValues, m: number, rows: Int32Array, random: Random): Promise<Group> {
  const first = new Float64Array(values.subarray(rows[0] * m, (rows[0] + 1) * m));
  const sums = new Float64Array(m);
  const deviation = new Float64Array(m);
  await inBlocks(quietly(job), rows.length, 2 * m, (from, to) => {
    for (const row of rows.subarray(from, to)) {
      for (let j = 0; j < m; j++) {
        const difference = values[row * m + j] - first[j];
        sums[j] += difference;
        deviation[j] = Math.max(deviation[j], Math.abs(difference));
      }
    }
  });
  const mean = first.map((value, j) => value + sums[j] / rows.length);
  const scale = powerOfTwoAbove(largestMagnitude(deviation));
  const residuals = await uploadRows(quietly(job), [rows.length, m], (target, from, to) => {
    for (let i = from; i < to; i++) {
      for (let j = 0; j < m; j++) target[i * m + j] = (values[rows[i] * m + j] - mean[j]) / scale;
    }
  });
  return { mean, residuals, unit: scale / Math.sqrt(rows.length * (rows.length - 1)), random };
}

/** The sum over pairs of rows equals their number times the sum of squares about their mean. */
function pairwiseSquares(means: Float64Array, weights: Float64Array): number {
  const m = weights.length;
  const count = means.length / m;
  let result = 0;
  for (let j = 0; j < m; j++) {
    let sum = 0;
    let squares = 0;
    for (let at = j + m; at < means.length; at += m) {
      sum += means[at] - means[j];
      squares += (means[at] - means[j]) ** 2;
    }
    result += weights[j] * (count * squares - sum * sum);
  }
  return result;
}

/**
 * The parametric bootstrap: how many statistics drawn under the null hypothesis reach the observed one. Each group has
 * a generator of its own, so the draws do not depend on the size of a step.
 */
async function countExceedances(
  job: Job,
  groups: Group[],
  weights: Float64Array,
  resamples: number,
  statistic: number,
): Promise<number> {
  const m = weights.length;
  const width = groups.length * m;
  const curves = groups.reduce((sum, { residuals }) => sum + residuals.shape[0], 0);
  const step = Math.max(1, Math.floor(Math.min(DRAWS_PER_STEP / curves, job.memoryBudget / (16 * (width + curves)))));
  let reached = 0;
  for (let done = 0; done < resamples; done += step) {
    const count = Math.min(step, resamples - done);
    const means = new Float64Array(count * width);
    for (const [g, group] of groups.entries()) {
      const drawn = await job.scope(() => drawMeans(job, group, count));
      for (let b = 0; b < count; b++) {
        for (let j = 0; j < m; j++) means[b * width + g * m + j] = group.unit * drawn[b * m + j];
      }
    }
    await inBlocks(quietly(job), count, 2 * width, (from, to) => {
      for (let b = from; b < to; b++) {
        if (pairwiseSquares(means.subarray(b * width, (b + 1) * width), weights) >= statistic) reached++;
      }
    });
    await job.checkpoint((done + count) / resamples);
  }
  return reached;
}

async function drawMeans(job: Job, { residuals, random }: Group, count: number): Promise<Float32Array> {
  const [n] = residuals.shape;
  const draws = await uploadRows(quietly(job), [count, n], (target, from, to) => {
    for (let at = from * n; at < to * n; at++) target[at] = random.normal();
  });
  return multiplyFloat32(job, { a: draws, b: residuals });
}

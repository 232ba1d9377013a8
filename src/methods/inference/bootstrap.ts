import { median } from "d3-array";
import { inBlocks, type KernelContext, quietly, within } from "../../../kernels/runtime/context.js";
import { RESAMPLED_COLUMNS as WIDTH } from "../../../kernels/reduce/bootstrap-sums/contract.js";
import { bootstrapSums } from "../../../kernels/reduce/bootstrap-sums/index.js";
import { show } from "../../core/options.js";
import { type Random, seededRandom } from "../../core/random.js";
import type { Cells } from "./cells.js";
import { criticalStatistic, type FTail } from "./f-distribution.js";
import { emptyTests, type AnovaModel, type CellMoments, type FTests } from "./model.js";
import type { TestedProjection } from "./observed.js";

export interface BootstrapPlan {
  resamples: number;
  seed: number;
  /** The projection counts. */
  counts: readonly number[];
  /** The smallest observed p-value, by count and test. */
  minimum: readonly (readonly number[])[];
}

/** For one test and one count of directions: the resamples that reach the observed minimum `p`. */
interface Tally {
  test: number;
  count: number;
  p: number;
  critical: number;
  /** One flag for each resample of the current batch. */
  reached: Uint8Array;
  total: number;
}

/** Larger batches gain nothing, and leave the processor's cache. */
const BATCH_BYTES = 2 ** 22;

/**
 * The residual bootstrap of the smallest p-value (Westfall and Young, 1993), by count and test. Projection is linear,
 * so one draw of rows serves every direction, and only cell sums of the projected residuals are needed.
 */
export async function bootstrapMinimum(
  context: KernelContext,
  model: AnovaModel,
  observed: readonly TestedProjection[],
  tail: FTail,
  { resamples, seed, counts, minimum }: BootstrapPlan,
): Promise<number[][]> {
  const { cells, limits } = model;
  const random = seededRandom(seed);
  const bytesEach = 4 * cells.rows.length + 16 * WIDTH * cells.count;
  const step = Math.ceil(Math.min(BATCH_BYTES, context.memoryBudget / 4) / bytesEach);
  const tallies = minimum.map((row, c) =>
    row.map((p, test): Tally => {
      const critical = criticalStatistic(tail, limits[test], p);
      return { test, count: counts[c], p, critical, reached: new Uint8Array(Math.min(step, resamples)), total: 0 };
    }),
  );
  const all = tallies.flat();
  const blocks: Float64Array[] = [];
  for (let k = 0; k < observed.length; k += WIDTH) {
    blocks.push(interleave(observed.slice(k, k + WIDTH)));
    await context.checkpoint();
  }
  const moments = {
    means: new Float64Array(cells.count),
    squares: new Float64Array(cells.count),
    level: 0,
    roundingVariance: 0,
  };
  const tests = emptyTests(model);

  for (let done = 0; done < resamples; done += step) {
    const size = Math.min(step, resamples - done);
    const draws = await drawRows(quietly(context), random, model, size);
    for (const [block, values] of blocks.entries()) {
      const sums = await bootstrapSums(quietly(context), { values, draws, starts: cells.starts });
      const width = Math.min(WIDTH, observed.length - block * WIDTH);
      const [start, end] = [block, block + 1].map((at) => (done + (size * at) / blocks.length) / resamples);
      await inBlocks(within(context, start, end), size * width, model.cost + 20 * all.length, (from, to) => {
        for (let item = from; item < to; item++) {
          const resample = Math.floor(item / width);
          const k = block * WIDTH + (item % width);
          readMoments(sums, resample * cells.count * 2 * WIDTH + (item % width), cells, moments);
          moments.roundingVariance = observed[k].roundingVariance;
          model.test(moments, tests);
          markReached(all, tests, tail, k, resample);
        }
      });
    }
    for (const tally of all) {
      tally.total += tally.reached.reduce((sum, flag) => sum + flag);
      tally.reached.fill(0);
    }
  }
  return tallies.map((row) => row.map(({ total }) => (1 + total) / (resamples + 1)));
}

/** Below this many denominator degrees of freedom, `npm run bench:anova-size` finds levels under 3.5% at 5%. */
const FEWEST_DEGREES = 50;

/** A resample of a small cell repeats its residuals, so its variance is less steady than that of the data. */
export function conservativeNotes(model: AnovaModel, observed: readonly TestedProjection[], terms: string[]): string[] {
  if (!model.unequalVariances) return [];
  const affected = terms.filter((_, t) => Number(median(observed, ({ df2 }) => df2[t])) < FEWEST_DEGREES);
  if (affected.length === 0) return [];
  const which = affected.length === terms.length ? "" : ` for ${affected.map(show).join(", ")}`;
  return [
    `The bootstrap may be conservative${which}: the variance rests on few curves (under ${FEWEST_DEGREES} degrees of freedom), so its p-values tend to be too large. Prefer the false discovery rate, or add curves to the cells that vary most.`,
  ];
}

function interleave(observed: readonly TestedProjection[]): Float64Array {
  const values = new Float64Array(observed[0].residuals.length * WIDTH);
  observed.forEach(({ residuals }, column) => {
    for (let i = 0; i < residuals.length; i++) values[i * WIDTH + column] = residuals[i];
  });
  return values;
}

async function drawRows(
  context: KernelContext,
  random: Random,
  model: AnovaModel,
  resamples: number,
): Promise<Int32Array> {
  const n = model.cells.rows.length;
  const starts = model.unequalVariances ? model.cells.starts : Int32Array.of(0, n);
  const draws = new Int32Array(resamples * n);
  await inBlocks(context, resamples, 10 * n, (from, to) => {
    for (let row = from * n; row < to * n; row += n) {
      for (let c = 0; c + 1 < starts.length; c++) {
        random.fillBelow(starts[c + 1] - starts[c], draws, row + starts[c], row + starts[c + 1], starts[c]);
      }
    }
  });
  return draws;
}

/** Residuals are centred, so taking the mean out of the sum of squares afterwards loses nothing that counts. */
function readMoments(sums: Float64Array, first: number, { sizes }: Cells, { means, squares }: CellMoments): void {
  for (let c = 0, at = first; c < sizes.length; c++, at += 2 * WIDTH) {
    means[c] = sums[at] / sizes[c];
    squares[c] = Math.max(0, sums[at + WIDTH] - sums[at] * means[c]);
  }
}

/** A p-value costs more than all the rest, so it is computed only for a statistic above the critical one. */
function markReached(
  tallies: Tally[],
  { statistic, df1, df2 }: FTests,
  tail: FTail,
  k: number,
  resample: number,
): void {
  for (const { test, count, p, critical, reached } of tallies) {
    if (k >= count || reached[resample] || statistic[test] < critical) continue;
    if (tail(statistic[test], df1[test], df2[test]) <= p) reached[resample] = 1;
  }
}

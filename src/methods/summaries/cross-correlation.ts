import { moments } from "../../../kernels/reduce/moments/index.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { forEachBatch } from "../../curves/batches.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { pairUp, sharedMask } from "../../curves/arithmetic/operands.js";
import { type GridRule, readGridRule } from "../../curves/grid-rule.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { roundingErrors } from "../../curves/rounding.js";
import { uploadShares } from "./time-shares.js";
import { noteMissing } from "../../curves/note-missing.js";

/** Options of `crossCorrelation` and `crossCovariance`. */
export interface CrossOptions extends RunOptions {
  /** The points at which both samples are read, each by its own rule; a rule is applied to `x`. Default: those of `x`. */
  grid?: GridRule;
}

/**
 * Row by row, the correlation of two curves over their domain; either sample may be a single curve. It uses the points
 * that both have, after reading `y` on the grid of `x`. NaN where they share fewer than two, or one is constant on them.
 */
export function crossCorrelation(x: Curves, y: Curves, options?: CrossOptions): Promise<number[]> {
  return runJob("crossCorrelation", options, ["grid"], (job, read) => crossMoments(job, read, x, y, true));
}

/**
 * Row by row, the integral of the product of two centred curves, over the length of the range that they share. Points
 * are matched as in `crossCorrelation`. NaN where the curves share fewer than two.
 */
export function crossCovariance(x: Curves, y: Curves, options?: CrossOptions): Promise<number[]> {
  return runJob("crossCovariance", options, ["grid"], (job, read) => crossMoments(job, read, x, y, false));
}

async function crossMoments(
  job: Job,
  read: OptionReader<"grid">,
  x: Curves,
  y: Curves,
  standardised: boolean,
): Promise<number[]> {
  expectCurves(job.caller, "x", x);
  expectCurves(job.caller, "y", y);
  const grid = readGridRule(job, read, x);
  if (grid) {
    const onGrid = (sample: Curves): Promise<Curves> =>
      job.part(0, 0, () => interpolateOnto(job, sample, grid, undefined, { keepExact: true }));
    [x, y] = [await onGrid(x), await onGrid(y)];
  }
  const pair = await pairUp(job, x, y);
  const other = pair.lead === pair.a ? pair.b : pair.a;
  const { points, length } = pair.lead;
  const result = new Array<number>(length).fill(NaN);
  await forEachBatch(job, pair.lead, { bytesPerValue: 24 }, async (a, firstRow) => {
    const b = other.length > 1 ? job.own(other.slice(firstRow, firstRow + a.length)) : other;
    const mask = sharedMask({ a, b, lead: a });
    const [first, second] = [await a.dense(job, "float32"), await b.dense(job, "float32")];
    const weights = await uploadShares(job, points, mask);
    const { weight, xx, yy, xy } = await moments(job, { x: first.values, y: second.values, weights, axis: "rows" });
    const [errorsA, errorsB] = [await roundingErrors(job, a), await roundingErrors(job, b)];
    for (let i = 0; i < a.length; i++) {
      const varies =
        Math.sqrt(xx[i] / weight[i]) * first.scale[i] > errorsA[i] &&
        Math.sqrt(yy[i] / weight[i]) * second.scale[i % b.length] > errorsB[i % b.length];
      if ((mask?.counts[i] ?? points.length) < 2) continue;
      result[firstRow + i] = standardised
        ? Math.max(-1, Math.min(1, varies ? xy[i] / Math.sqrt(xx[i] * yy[i]) : NaN))
        : (xy[i] / weight[i]) * first.scale[i] * second.scale[i % b.length];
    }
  });
  const constant = standardised ? ", or one of the two is constant on them" : "";
  const reason = `it shares fewer than two points with its partner${constant}. Fill gaps with interpolate, or leave such rows out.`;
  noteMissing(job, pair.lead, "The result", result, reason);
  return result;
}

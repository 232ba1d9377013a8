import { inBlocks } from "../../../kernels/runtime/context.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type Random, readSeed, seededRandom } from "../../core/random.js";
import { Curves, expectCurves } from "../../curves/curves.js";
import { gatherPoints } from "../../curves/gather-points.js";
import { DRAW_COST } from "./gaussian-process.js";

/** Options of `jiggle`. */
export interface JiggleOptions extends RunOptions {
  /** How far a point may move, as a share of the way to its neighbour on that side; below 0.5. Default 0.4. */
  amount?: number;
  /** Moves the grid once for all curves, so that they still share it. Default: each curve's points move on their own. */
  shared?: boolean;
  /** A whole number that fixes the draw, on every backend. Default: a fresh draw. */
  seed?: number;
}

/** Moves points at random, keeping their order, their values and the domain. The result lies on the union of them all. */
export async function jiggle(x: Curves, options?: JiggleOptions): Promise<Curves> {
  return runJob("jiggle", options, ["amount", "shared", "seed"], async (job, read) => {
    expectCurves(job.caller, "x", x);
    const amount = read.number("amount", { min: 0, below: 0.5 }) ?? 0.4;
    const random = seededRandom(readSeed(read));
    const move = (points: Float64Array): Float64Array => movePoints(points, x.domain, amount, random);
    const unobserved = x.mask?.counts.every((count) => count === 0);
    if (!read.boolean("shared") && amount > 0 && !unobserved) return moveEach(job, x, move);
    return x.withHostValues(job.caller, (await x.dense(job, "float64")).slice(), { points: move(x.points) });
  });
}

/** The ends of the domain act as the outermost points' neighbours. */
function movePoints(points: Float64Array, domain: readonly number[], amount: number, random: Random): Float64Array {
  let previous = -Infinity;
  return points.map((point, j) => {
    const [before, after] = [points[j - 1] ?? domain[0], points[j + 1] ?? domain[1]];
    const moved = point + amount * (before - point + random.uniform() * (after - before));
    // Points that are a rounding error apart stay where they are.
    return (previous = moved > previous && moved < after ? moved : point);
  });
}

async function moveEach(job: Job, x: Curves, move: (points: Float64Array) => Float64Array): Promise<Curves> {
  const [count, m] = [x.length, x.points.length];
  const filled = x.mask?.counts.reduce((sum, own) => sum + own, 0) ?? count * m;
  const source = await x.packed(job, "float64");
  const [curve, points, values] = [new Int32Array(filled), new Float64Array(filled), new Float64Array(filled)];
  let at = 0;
  await inBlocks(job, count, m * DRAW_COST, (from, to) => {
    for (let i = from; i < to; i++) {
      const { t, y } = source.curve(i);
      points.set(move(t), at);
      values.set(y, at);
      curve.fill(i, at, (at += t.length));
    }
  });
  const nameCurve = (row: number): string => x.nameOf(row);
  const nameEntry = (entry: number): string => `a point of ${nameCurve(curve[entry])}`;
  const union = gatherPoints(job.caller, { count, curve, points, values, gridType: x.gridType, nameCurve, nameEntry });
  return new Curves(union.store, { ...x.layout, points: union.points });
}

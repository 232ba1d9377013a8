import { inBlocks } from "../../../kernels/runtime/context.js";
import { runJob, type RunOptions } from "../../core/job.js";
import { readSeed, seededRandom } from "../../core/random.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { DRAW_COST } from "./gaussian-process.js";

/** Options of `thin`. */
export interface ThinOptions extends RunOptions {
  /** The chance that a point is removed. Default 0.5. */
  dropout?: number;
  /** A whole number that fixes the draw, on every backend. Default: a fresh draw. */
  seed?: number;
}

/** Turns points into gaps, independently and at random. The grid and the other values stay exactly as they are. */
export async function thin(x: Curves, options?: ThinOptions): Promise<Curves> {
  return runJob("thin", options, ["dropout", "seed"], async (job, read) => {
    expectCurves(job.caller, "x", x);
    const dropout = read.number("dropout", { min: 0, max: 1 }) ?? 0.5;
    const random = seededRandom(readSeed(read));
    const values = (await x.dense(job, "float64")).slice();
    await inBlocks(job, values.length, DRAW_COST, (from, to) => {
      for (let at = from; at < to; at++) if (random.uniform() < dropout) values[at] = NaN;
    });
    return x.withHostValues(job.caller, values);
  });
}

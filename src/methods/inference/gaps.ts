import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import type { Curves } from "../../curves/curves.js";
import { interpolateRow } from "../../curves/interpolation/interpolate-row.js";

/** Fills the gaps of one batch after another as the `missing` option says, and counts the curves that had any. */
export class GapFiller {
  readonly #rule: "fillExtend" | "spline" | "error";
  #filled = 0;

  /** The coordinates of multivariate data have no order to interpolate along, so their gaps are refused by default. */
  constructor(read: OptionReader<"missing">, multivariate = false) {
    this.#rule = read.choice("missing", ["fillExtend", "spline", "error"]) ?? (multivariate ? "error" : "fillExtend");
  }

  /** Filled values stay exact, on the host. `firstRow` is the batch's place in its stream. */
  async fill(job: Job, x: Curves, firstRow = 0): Promise<Curves> {
    const { mask, points } = x;
    if (!mask) return x;
    const rule = this.#rule;
    const m = points.length;
    const nameOf = (row: number): string =>
      firstRow > 0 && typeof x.ids[row] === "number" ? `the curve in row ${firstRow + row}` : x.nameOf(row);
    if (mask.counts.includes(0)) {
      const problem = `${nameOf(mask.counts.indexOf(0))} has no observed point; leave it out, and its row of the data too`;
      throw new TensorFdaError("MISSING_VALUES", job.caller, problem);
    }
    if (rule === "error") {
      const at = mask.observed.indexOf(0);
      const problem = `${nameOf(Math.floor(at / m))} has no value at ${points[at % m]}`;
      throw new TensorFdaError("MISSING_VALUES", job.caller, `${problem}; leave it out, or set missing: "fillExtend"`);
    }
    const values = new Float64Array(await x.dense(job, "float64"));
    await inBlocks(quietly(job), x.length, 30 * m, (from, to) => {
      for (let i = from; i < to; i++) {
        if (mask.counts[i] === m) continue;
        values.set(interpolateRow(job.caller, rule, points, values.subarray(i * m, (i + 1) * m), points), i * m);
        this.#filled++;
      }
    });
    return job.own(x.withHostValues(job.caller, values));
  }

  get notes(): string[] {
    const count = this.#filled;
    return count > 0 ? [`Gaps in ${count} ${count === 1 ? "curve" : "curves"} were filled by ${this.#rule}.`] : [];
  }
}

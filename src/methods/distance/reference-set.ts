import type { Nearest } from "../../../kernels/pairs/top-k.js";
import type { Job } from "../../core/job.js";
import { forEachBatch, widthOf } from "../../curves/batches.js";
import type { Curves } from "../../curves/curves.js";
import type { Comparison } from "./comparison.js";
import { fitComparison } from "./fit-comparison.js";
import type { FittedComparison, MetricIndex } from "./fitted-metric.js";

/** Training curves, prepared once to be compared with many queries. They are the metric's first argument. */
export class ReferenceSet {
  private constructor(
    /** The curves as they were given. */
    readonly curves: Curves,
    private readonly prepare: FittedComparison["prepare"],
    private readonly index: MetricIndex,
  ) {}

  /** The job owns the result. With `rows`, the metric learns from all curves, but only these are searched by `nearest`. */
  static async fit(
    job: Job,
    x: Curves,
    comparison: Comparison,
    { respace = true, rows }: { respace?: boolean; rows?: Int32Array } = {},
  ): Promise<ReferenceSet> {
    const fitted = await job.scope(async () => {
      const curves = job.own(x.share());
      const { prepare, first, metric } = await fitComparison(job, curves, comparison, respace);
      const index = await metric(job, rows ? job.own(first.take(rows)) : first, "first");
      return new ReferenceSet(job.keep(curves), prepare, job.keep(index));
    });
    return job.own(fitted);
  }

  get length(): number {
    return this.curves.length;
  }

  /** Exact, with distances in the user's units and ties to the earlier row. */
  async nearest(job: Job, queries: Curves, k: number): Promise<Nearest> {
    const found = { rows: new Int32Array(queries.length * k), distances: new Float64Array(queries.length * k) };
    const m = Math.max(widthOf(queries), widthOf(this.curves));
    await this.#inBatches(job, queries, 16 * m + 64 * k, async (prepared, firstRow) => {
      const { rows, distances } = await this.index.nearestTo(job, prepared, k);
      found.rows.set(rows, firstRow * k);
      found.distances.set(distances, firstRow * k);
    });
    return found;
  }

  /** Visits all distances, `rows` queries at a time. */
  async forEachBlock(
    job: Job,
    queries: Curves,
    visit: (distances: Float64Array, firstRow: number, rows: number) => void,
  ): Promise<void> {
    // Few enough for a visit not to hold the event loop.
    const rowBytes = Math.max(16 * (this.length + widthOf(queries)), (job.memoryBudget * this.length) / 2 ** 21);
    await this.#inBatches(job, queries, rowBytes, async (prepared, firstRow) => {
      const distances = new Float64Array(prepared.length * this.length);
      await (await this.index.distancesFrom(job, prepared)).read(job, () => distances);
      visit(distances, firstRow, prepared.length);
    });
  }

  dispose(): void {
    this.curves.dispose();
    this.index.dispose();
  }

  #inBatches(
    job: Job,
    queries: Curves,
    rowBytes: number,
    visit: (prepared: Curves, firstRow: number) => Promise<void>,
  ): Promise<number> {
    const maxRows = (): number => job.memoryBudget / rowBytes;
    return job.part(0, 1, () =>
      forEachBatch(job, queries, { maxRows, takesAny: true }, async (batch, firstRow) => {
        const prepared = await job.part(0, 0.05, () => this.prepare(job, batch));
        // From here on the comparison holds what it needs, whenever the model is disposed.
        this.curves.assertLive(job.caller, "the model");
        await job.part(0.05, 1, () => visit(prepared, firstRow));
      }),
    );
  }
}

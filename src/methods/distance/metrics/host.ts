import { inBlocks } from "../../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../../kernels/runtime/error.js";
import { TopK } from "../../../../kernels/pairs/top-k.js";
import type { Job } from "../../../core/job.js";
import { show } from "../../../core/options.js";
import { forEachBatch } from "../../../curves/batches.js";
import { type Curves, toRows } from "../../../curves/curves.js";
import { type FittedMetric, otherRole, type Role, type MetricIndex, writerOf } from "../fitted-metric.js";
import type { MetricFunction } from "../metric.js";

/** All distances from `rows` to `columns`, row by row. */
export type HostMatrixOf = (job: Job, rows: Curves, columns: Curves, rowRole: Role) => Promise<Float64Array>;

/** A metric whose distances arrive on the host, where neighbours are then picked block by block. */
export function hostMetric(matrixOf: HostMatrixOf): FittedMetric {
  return async (job, source, role) => {
    const columns = source.share();
    const n = columns.length;
    const rowRole = otherRole(role);
    return job.own<MetricIndex>({
      async distancesFrom(call, rows) {
        const distances = await matrixOf(call, rows, call.own(columns.share()), rowRole);
        return {
          read: async (reader, into) => distances.forEach(writerOf(reader, into())),
          peek: (row, column) => ({ distance: distances[row * n + column] }),
          dispose: () => undefined,
        };
      },
      async nearestTo(call, rows, k) {
        const held = call.own(columns.share());
        const best = new TopK(rows.length, k);
        await forEachBatch(
          call,
          rows,
          { maxRows: () => call.memoryBudget / (32 * n), takesAny: true },
          async (batch, first) => {
            const distances = await matrixOf(call, batch, held, rowRole);
            await inBlocks(call, distances.length, 8, (from, to) => {
              for (let at = from; at < to; at++) best.offer(first + Math.floor(at / n), at % n, distances[at]);
            });
          },
        );
        return best.finish();
      },
      dispose: () => columns.dispose(),
    });
  };
}

export function functionMetric(metric: MetricFunction): FittedMetric {
  return hostMetric(async (job, rows, columns, rowRole) => {
    const frozenRows = async (x: Curves): Promise<(readonly number[])[]> =>
      (await toRows(job, await x.dense(job, "float64"), x.points.length)).map((row) => Object.freeze(row));
    const [left, right] = [await frozenRows(rows), await frozenRows(columns)];
    const distances = new Float64Array(left.length * right.length);
    // A user's function may be slow, so the event loop is looked after every few calls.
    await inBlocks(job, distances.length, 2 ** 15, (from, to) => {
      for (let at = from; at < to; at++) {
        const [i, j] = [Math.floor(at / right.length), at % right.length];
        const value = rowRole === "first" ? metric(left[i], right[j], rows.grid) : metric(right[j], left[i], rows.grid);
        distances[at] = value;
        if (Number.isFinite(value) && value >= 0) continue;
        const problem = `the metric function gave ${show(value)} for ${rows.nameOf(i)} and ${columns.nameOf(j)}`;
        throw new TensorFdaError("INVALID_INPUT", job.caller, `${problem}; it must give a finite number, not below 0`);
      }
    });
    return distances;
  });
}

// The padded view of ragged curves: each one's values from the first column on, with its own points beside them.
import { bisectLeft } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { HostValues } from "../../../kernels/runtime/host-matrix.js";
import { countingSort } from "../../core/counting-sort.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../curves.js";
import { countingPoints } from "../grid.js";
import type { RaggedRows } from "../stores/store.js";

/** Curves of about one length. */
export interface PaddedBlock {
  /** Their rows in the sample. */
  rows: Int32Array;
  /** On the grid 0, 1, 2, …, with gaps after each curve's last value. */
  curves: Curves;
  /** `[rows, columns]`, infinite after each curve's last point: the `grid` of a kernel that works along a row. */
  grid: Float64Array;
}

const BLOCK_CELLS = 2 ** 19;

/** The job owns the block. `x` must be ragged. */
export function padRows(job: Job, x: Curves, rows: Int32Array, fewestColumns = 0): PaddedBlock {
  const { starts, columns, values } = x.ragged as RaggedRows;
  const { points } = x;
  // Operations along a curve refuse a grid of one point.
  const m = rows.reduce((most, row) => Math.max(most, starts[row + 1] - starts[row]), Math.max(2, fewestColumns));
  const [padded, grid] = [NaN, Infinity].map((blank) => new Float64Array(rows.length * m).fill(blank));
  rows.forEach((row, i) => {
    for (let k = starts[row], at = i * m; k < starts[row + 1]; k++, at++) {
      padded[at] = values[k];
      grid[at] = points[columns[k]];
    }
  });
  const ids = Array.from(rows, (row) => x.layout.ids?.[row] ?? row);
  const layout = { points: countingPoints(m), domain: [0, m - 1] as const, ids };
  return { rows, grid, curves: job.own(x.withHostValues(job.caller, padded, layout)) };
}

/** Visits all rows of ragged curves in blocks that are at least half full, and frees what each visit makes. */
export async function forEachPadded(
  job: Job,
  x: Curves,
  visit: (block: PaddedBlock) => Promise<void>,
  { fewestColumns = 0, resultWidth = 0 } = {},
): Promise<void> {
  const sizeClasses = (x.counts as Int32Array).map((count) => 32 - Math.clz32(Math.max(1, count - 1)));
  const { rows, starts } = countingSort(sizeClasses, 32);
  for (let size = 0; size < 32; size++) {
    const step = Math.ceil(BLOCK_CELLS / (2 ** size + fewestColumns + resultWidth));
    for (let from = starts[size]; from < starts[size + 1]; from += step) {
      const to = Math.min(starts[size + 1], from + step);
      const work = (): Promise<void> => visit(padRows(job, x, rows.subarray(from, to), fewestColumns));
      await job.part(from / x.length, to / x.length, () => job.scope(work));
      await job.checkpoint(to / x.length);
    }
  }
}

/** Ragged curves with the new values that `map` gives each block; a gap drops its point. The job owns them. */
export async function mapPadded(
  job: Job,
  x: Curves,
  map: (block: PaddedBlock) => Promise<HostValues>,
  fewestColumns = 0,
): Promise<Curves> {
  const { starts, columns } = x.ragged as RaggedRows;
  const values = new Float64Array(columns.length);
  await forEachPadded(
    job,
    x,
    async (block) => {
      const mapped = await map(block);
      const m = block.curves.points.length;
      block.rows.forEach((row, i) => {
        for (let k = starts[row], at = i * m; k < starts[row + 1]; k++, at++) {
          if (Math.abs((values[k] = mapped[at])) !== Infinity) continue;
          throw new TensorFdaError("INVALID_INPUT", job.caller, `the result for ${x.nameOf(row)} is not finite`);
        }
      });
    },
    { fewestColumns },
  );
  return job.own(x.withRagged({ starts, columns, values }));
}

/** Ragged curves on just the points that they have, to be disposed separately. */
export function onOwnPoints(x: Curves): Curves {
  const rows = x.ragged as RaggedRows;
  const sorted = rows.columns.toSorted();
  const used = sorted.filter((column, k) => k === 0 || column > sorted[k - 1]);
  if (used.length < 2 || used.length === x.points.length) return x.share();
  const columns = rows.columns.map((column) => bisectLeft(used, column));
  const points = Float64Array.from(used, (column) => x.points[column]);
  return x.withRagged({ ...rows, columns }, { points });
}

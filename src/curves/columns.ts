import { affine } from "../../kernels/map/affine/index.js";
import { banded } from "../../kernels/product/banded/index.js";
import { inBlocks, quietly } from "../../kernels/runtime/context.js";
import type { Job } from "../core/job.js";
import type { CurveLayout, Curves } from "./curves.js";
import type { RaggedRows } from "./stores/store.js";
import { uploadMask } from "./views/dense.js";
import { Mask } from "./mask.js";

/** Columns `[from, to)` of the grid, not empty. A curve `i` keeps only `[starts[i], ends[i])` of them, where given. */
export interface ColumnRange {
  from: number;
  to: number;
  own?: { starts: Int32Array; ends: Int32Array };
}

/** Part of the grid, with no value changed: exact values stay exact. */
export async function takeColumns(
  job: Job,
  x: Curves,
  range: ColumnRange,
  domain: CurveLayout["domain"] = x.domain,
): Promise<Curves> {
  const { from, to, own } = range;
  const layout = { points: x.points.slice(from, to), domain };
  if (x.ragged) return job.own(x.withRagged(raggedColumns(x.ragged, range), layout));
  if (x.isExact) {
    const values = await copyColumns(job, x, range, await x.dense(job, "float64"), NaN);
    return job.own(x.withHostValues(job.caller, values, layout));
  }
  const device = await x.dense(job, "float32");
  const starts = Int32Array.from(layout.points, (_, j) => from + j);
  const operator = { width: 1, starts, weights: new Float64Array(to - from).fill(1) };
  let values = await banded(quietly(job), { x: device.values, operator });
  const observed = x.mask?.observed ?? (own && new Uint8Array(x.length * x.points.length).fill(1));
  const mask = observed ? Mask.of(await copyColumns(job, x, range, observed, 0), to - from) : null;
  if (own) values = await affine(quietly(job), { x: values, mask: await uploadMask(job, mask) });
  return x.withValues(job, { ...device, values, mask: null }, { ...layout, mask });
}

/** Entries outside the range become NaN. */
function raggedColumns({ starts, columns, values }: RaggedRows, { from, to, own }: ColumnRange): RaggedRows {
  const kept = values.slice();
  for (let i = 0; i + 1 < starts.length; i++) {
    const [start, end] = own ? [own.starts[i], own.ends[i]] : [from, to];
    for (let k = starts[i]; k < starts[i + 1]; k++) if (columns[k] < start || columns[k] >= end) kept[k] = NaN;
  }
  return { starts, columns: columns.map((column) => column - from), values: kept };
}

/** The same as `takeColumns`, for reading only: the whole grid gives `x` itself. */
export async function viewColumns(job: Job, x: Curves, range: ColumnRange): Promise<Curves> {
  return range.to - range.from === x.points.length && !range.own ? x : takeColumns(job, x, range);
}

/** Visits all curves on a few columns at a time, so that `bytesPerValue` for each fits the memory budget. */
export async function forEachColumnBlock(
  job: Job,
  x: Curves,
  { share, bytesPerValue }: { share: number; bytesPerValue: number },
  visit: (block: Curves, range: ColumnRange) => Promise<void>,
): Promise<void> {
  const m = x.points.length;
  const step = Math.max(1, Math.floor(job.memoryBudget / (bytesPerValue * x.length)));
  for (let from = 0; from < m; from += step) {
    const range = { from, to: Math.min(m, from + step) };
    job.stage((share * (range.to - from)) / m);
    await job.scope(async () => visit(await viewColumns(job, x, range), range));
  }
}

/** How many curves have a value at each point. */
export async function columnCounts(job: Job, x: Curves): Promise<Int32Array> {
  const m = x.points.length;
  if (!x.mask) return new Int32Array(m).fill(x.length);
  const { observed } = x.mask;
  const counts = new Int32Array(m);
  await inBlocks(quietly(job), x.length, m, (from, to) => {
    for (let row = from * m; row < to * m; row += m) for (let j = 0; j < m; j++) counts[j] += observed[row + j];
  });
  return counts;
}

async function copyColumns<T extends Uint8Array | Float32Array | Float64Array>(
  job: Job,
  x: Curves,
  { from, to, own }: ColumnRange,
  matrix: T,
  gap: number,
): Promise<T> {
  const [m, width] = [x.points.length, to - from];
  const copy = new (matrix.constructor as new (length: number) => T)(x.length * width);
  if (own) copy.fill(gap);
  await inBlocks(quietly(job), x.length, width + 32, (first, last) => {
    for (let i = first; i < last; i++) {
      const [start, end] = own ? [own.starts[i], own.ends[i]] : [from, to];
      if (start < end) copy.set(matrix.subarray(i * m + start, i * m + end), i * width + start - from);
    }
  });
  return copy;
}

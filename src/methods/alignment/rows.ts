import { arithmetic } from "../../../kernels/map/arithmetic/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { resample } from "../../../kernels/rows/resample/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { Job } from "../../core/job.js";
import { total } from "../../linalg/vectors.js";

// Rows of float64 values on one grid, as alignment reads and averages them.

/** Each row at points: the same for all, or a row of its own. Beyond the grid, `"fillExtend"` holds the end values. */
export function readAt(
  job: Job,
  x: HostMatrix,
  grid: Float64Array,
  at: Float64Array | HostMatrix,
  rule: "linear" | "fillExtend" = "fillExtend",
): Promise<HostMatrix> {
  const [points, width] = at instanceof HostMatrix ? [at.values as Float64Array, at.columns] : [at, at.length];
  return resample(quietly(job), { x, gaps: null, grid, at: points, width, rule });
}

/** Of the values that each column has. */
export async function meanRow(job: Job, x: HostMatrix): Promise<Float64Array> {
  return (await moments(quietly(job), { x, axis: "columns" })).meanX;
}

export function asRow(values: Float64Array): HostMatrix {
  return HostMatrix.over(values, values.length);
}

export function repeatRow(job: Job, values: Float64Array, count: number): Promise<HostMatrix> {
  return arithmetic(quietly(job), { operation: "+", a: asRow(values), b: HostMatrix.over(new Float64Array(count), 1) });
}

/** The inverse of each increasing row, on the grid of the rows. */
export async function inverseRows(job: Job, warps: HostMatrix, grid: Float64Array): Promise<HostMatrix> {
  return readAt(job, await repeatRow(job, grid, warps.rows), warps.values as Float64Array, grid);
}

/** The grid moved onto [0, 1]. */
export function unitGrid(grid: Float64Array): Float64Array {
  return grid.map((point) => (point - grid[0]) / (grid[grid.length - 1] - grid[0]));
}

/** The L2 distance between two rows, as a share of how much the first varies. */
export function relativeChange(row: Float64Array, other: Float64Array): number {
  const level = total(row) / row.length;
  const change = total(row.map((value, j) => (value - other[j]) ** 2));
  return change && Math.sqrt(change / total(row.map((value) => (value - level) ** 2)));
}

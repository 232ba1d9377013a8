import type { Tensor2D } from "@tensorflow/tfjs-core";

/** Which cells of a matrix hold a value. */
export interface Gaps {
  /** `[n, m]`: 1 for a value, 0 for a gap. */
  mask: Tensor2D;
  /** The same on the host. */
  observed: Uint8Array;
  /** How many values each row has. */
  counts: Int32Array;
}

/** The input of a kernel that treats each row on its own observed cells. Its output has a gap where it has no value. */
export interface ObservedRows<Matrix = Tensor2D> {
  x: Matrix;
  /** `null` where every cell holds a value, and in float64, where NaN marks a gap. */
  gaps: Gaps | null;
}

/** Rows whose columns lie at given places. */
export interface GriddedRows<Matrix = Tensor2D> extends ObservedRows<Matrix> {
  /**
   * Strictly increasing, in any units and with any offset: kernels never round it to float32 as it is. On the
   * processor, `slopes`, `runningIntegrals`, `resample` and `lowess` also take `[n, m]`: a grid for each row.
   */
  grid: Float64Array;
}

/** From one row's grid to the next; 0 if they share one. */
export function gridStrideOf({ x, grid }: { x: { shape: number[] }; grid?: Float64Array }): number {
  return grid && grid.length > x.shape[1] ? x.shape[1] : 0;
}

/** The index of the last point of an increasing grid that is not above `point`; -1 if there is none. */
export function cellOf(grid: Float64Array, point: number): number {
  let low = 0;
  for (let high = grid.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (grid[middle] <= point) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** `cellOf` for each point. */
export function cellsOf(grid: Float64Array, points: Float64Array): Int32Array {
  const cells = new Int32Array(points.length);
  for (let k = 0; k < points.length; k++) cells[k] = cellOf(grid, points[k]);
  return cells;
}

/** The length of a grid, or 1 for a single point: a unit in which its spacings fit float32. */
export function extentOf(grid: Float64Array): number {
  return grid[grid.length - 1] - grid[0] || 1;
}

/** Where the window of `width` values around value `k` starts, once it is pushed inside a row of `count`. */
export function windowStart(k: number, width: number, count: number): number {
  return Math.max(0, Math.min(count - width, k - (width >> 1)));
}

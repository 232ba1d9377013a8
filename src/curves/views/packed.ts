// The packed view: each curve's observed points alone, for methods that work along a curve.
import type { GriddedRows } from "../../../kernels/rows/observed/contract.js";
import type { Mask } from "../mask.js";
import type { RaggedRows } from "../stores/store.js";
import type { DeviceCurves, HostValues } from "./dense.js";

/** One curve's increasing points and its values there. Never write to them. */
export interface ObservedPoints {
  t: Float64Array;
  y: Float64Array;
}

/** In float64. */
export interface PackedCurves {
  curve(row: number): ObservedPoints;
}

/** In float32. `rows` is what the kernels that work along a curve take. */
export interface PackedDeviceCurves extends DeviceCurves {
  rows: GriddedRows;
}

export function packDevice(device: DeviceCurves, grid: Float64Array, mask: Mask | null): PackedDeviceCurves {
  const gaps = mask && device.mask && { mask: device.mask, observed: mask.observed, counts: mask.counts };
  return { ...device, rows: { x: device.values, gaps, grid } };
}

/** A curve is packed when it is asked for, so that the sample is never held twice. */
export function packHost(values: HostValues, grid: Float64Array): PackedCurves {
  return { curve: (row) => observedPoints(grid, values.subarray(row * grid.length, (row + 1) * grid.length)) };
}

export function packRagged({ starts, columns, values }: RaggedRows, grid: Float64Array): PackedCurves {
  return {
    curve(row) {
      const y = values.subarray(starts[row], starts[row + 1]);
      return { t: y.map((_, k) => grid[columns[starts[row] + k]]), y };
    },
  };
}

/** A curve without its gaps. */
export function observedPoints(grid: Float64Array, values: HostValues): ObservedPoints {
  if (!values.includes(NaN)) return { t: grid, y: values instanceof Float64Array ? values : new Float64Array(values) };
  const t = new Float64Array(grid.length);
  const y = new Float64Array(grid.length);
  let count = 0;
  for (let j = 0; j < grid.length; j++) {
    if (Number.isNaN(values[j])) continue;
    t[count] = grid[j];
    y[count++] = values[j];
  }
  return { t: t.subarray(0, count), y: y.subarray(0, count) };
}

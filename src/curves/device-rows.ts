import type { GriddedRows } from "../../kernels/rows/observed/contract.js";
import type { Curves } from "./curves.js";
import type { DeviceCurves } from "./stores/store.js";

/** A sample as the kernels that work along each curve take it. */
export function rowsOf({ mask, points }: Curves, device: DeviceCurves): GriddedRows {
  const gaps = mask && device.mask && { mask: device.mask, observed: mask.observed, counts: mask.counts };
  return { x: device.values, gaps, grid: points };
}

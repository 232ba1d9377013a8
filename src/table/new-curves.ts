import { type CurveLayout, Curves } from "../curves/curves.js";
import type { HostValues } from "../curves/views/dense.js";

type PartialLayout = Pick<CurveLayout, "points"> & Partial<CurveLayout>;

export function defaultLayout(layout: PartialLayout): CurveLayout {
  const { points, gridType = "number", ids = null, interpolation = "linear" } = layout;
  return { points, gridType, ids, interpolation, domain: layout.domain ?? [points[0], points[points.length - 1]] };
}

/** Curves that take over a row-major matrix. */
export function newCurves(caller: string, values: HostValues, layout: PartialLayout): Curves {
  return Curves.fromHost(caller, values, defaultLayout(layout));
}

/** The grid 1, 2, …, for curves that come without one. */
export function countingGrid(length: number): Float64Array {
  return Float64Array.from({ length }, (_, j) => j + 1);
}

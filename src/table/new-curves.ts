import { type CurveLayout, Curves } from "../curves/curves.js";
import { HostStore } from "../curves/stores/host.js";
import type { HostValues } from "../curves/stores/store.js";

type PartialLayout = Pick<CurveLayout, "points"> & Partial<CurveLayout>;

export function defaultLayout(layout: PartialLayout): CurveLayout {
  const { points, gridType = "number", ids = null, interpolation = "linear" } = layout;
  return { points, gridType, ids, interpolation, domain: layout.domain ?? [points[0], points[points.length - 1]] };
}

/** Curves that take over a row-major matrix. */
export function newCurves(caller: string, values: HostValues, layout: PartialLayout): Curves {
  return new Curves(HostStore.of(caller, values, layout.points.length), defaultLayout(layout));
}

/** The grid 1, 2, …, for curves that come without one. */
export function countingGrid(length: number): Float64Array {
  return Float64Array.from({ length }, (_, j) => j + 1);
}

/** The same curves under other labels, to be disposed separately. */
export function withIds(x: Curves, ids: CurveLayout["ids"]): Curves {
  return new Curves(x.store.take(), { ...x.layout, ids });
}

import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { CurveLayout } from "./curves.js";
import { showPoint } from "./show-point.js";
import { snapToGrid } from "./snap.js";

/** The layout of pointwise sums over batches or shards: they must share their points, and the domain covers all. */
export function joinLayouts(caller: string, sum: CurveLayout, part: CurveLayout, partName: string): CurveLayout {
  const difference = gridDifference(sum, part);
  if (difference) {
    throw new TensorFdaError("INVALID_GRID", caller, `${partName} has ${difference}; interpolate all onto one grid`);
  }
  return { ...sum, domain: [Math.min(sum.domain[0], part.domain[0]), Math.max(sum.domain[1], part.domain[1])] };
}

function gridDifference(first: CurveLayout, { points, gridType }: CurveLayout): string | undefined {
  const contrast = (own: string, firsts: string | number): string => `${own} where the first has ${firsts}`;
  if (gridType !== first.gridType) return contrast(`a grid of ${gridType}s`, `${first.gridType}s`);
  if (points.length !== first.points.length) return contrast(`${points.length} points`, first.points.length);
  const j = snapToGrid(first.points, points).findIndex((point, at) => point !== first.points[at]);
  if (j < 0) return undefined;
  return contrast(`grid[${j}] = ${showPoint(points[j], gridType)}`, showPoint(first.points[j], gridType));
}

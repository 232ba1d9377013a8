import type { KernelContext } from "../../runtime/context.js";
import { holdOf, type InterpolationRule, reachOf } from "./interpolation.js";
import { cellOf, cellsOf, gridStrideOf } from "../observed/contract.js";
import type { ResampleInput } from "./contract.js";
import { resampleRows } from "../../generated/resample.js";
import { rowBytes } from "../observed/simd.js";
import { type KernelMatrix, simdMatrix } from "../../runtime/precision.js";

export function resampleSimd(
  context: KernelContext,
  input: ResampleInput<InterpolationRule, KernelMatrix>,
): Promise<KernelMatrix> {
  const { x, gaps, grid, rule, at, width } = input;
  const [n, m] = x.shape;
  const spline = rule === "spline";
  const workload = { items: n, cost: (spline ? 90 : 30) * m + 30 * width, scratchBytes: 12 * rowBytes(m) };
  const targets = gridStrideOf(input)
    ? ownTargets(input)
    : { points: at, cells: cellsOf(grid, at), width, pointStride: at.length === width ? 0 : width };
  const method = { spline, hold: holdOf(rule), ...reachOf(rule) };
  return simdMatrix(context, resampleRows, [x, [n, width]], workload, {
    x,
    mask: gaps?.mask,
    grid,
    gridStride: gridStrideOf(input),
    m,
    ...targets,
    ...method,
  });
}

type Targets = { points: Float64Array; cells: Int32Array; width: number; pointStride: number };

/** For rows that each have their own grid. */
function ownTargets({ x, grid, at, width }: ResampleInput<InterpolationRule, KernelMatrix>): Targets {
  const [n, m] = x.shape;
  const points = new Float64Array(n * width);
  const cells = new Int32Array(n * width);
  for (let i = 0; i < n; i++) {
    const own = grid.subarray(i * m, (i + 1) * m);
    for (let q = i * width; q < (i + 1) * width; q++) cells[q] = cellOf(own, (points[q] = at[q % at.length]));
  }
  return { points, cells, width, pointStride: width };
}

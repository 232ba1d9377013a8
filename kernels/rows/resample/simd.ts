import type { KernelContext } from "../../runtime/context.js";
import { holdOf, type InterpolationRule, reachOf } from "./interpolation.js";
import { cellsOf } from "../observed/contract.js";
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
  const targets = { points: at, cells: cellsOf(grid, at), width, pointStride: at.length === width ? 0 : width };
  const method = { spline, hold: holdOf(rule), ...reachOf(rule) };
  return simdMatrix(context, resampleRows, [x, [n, width]], workload, {
    x,
    mask: gaps?.mask,
    grid,
    m,
    ...targets,
    ...method,
  });
}

import { slopeRows } from "../../generated/slopes.js";
import type { KernelContext } from "../../runtime/context.js";
import { type KernelMatrix, simdMatrix } from "../../runtime/precision.js";
import { gridStrideOf } from "../observed/contract.js";
import { rowBytes } from "../observed/simd.js";
import type { SlopesInput } from "./contract.js";

export function slopesSimd(context: KernelContext, input: SlopesInput<KernelMatrix>): Promise<KernelMatrix> {
  const { x, gaps, grid, unit, order = 1 } = input;
  const [n, m] = x.shape;
  const workload = { items: n, cost: (20 + 10 * order) * m, scratchBytes: 11 * rowBytes(m) };
  return simdMatrix(context, slopeRows, [x, [n, m]], workload, {
    x,
    mask: gaps?.mask,
    grid,
    gridStride: gridStrideOf(input),
    m,
    unit,
    order,
  });
}

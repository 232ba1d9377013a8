import type { KernelContext } from "../../runtime/context.js";
import { type GriddedRows, gridStrideOf } from "../observed/contract.js";
import { integralUnit, type RowIntegralsInput } from "./contract.js";
import { accumulateRows, integrateRows } from "../../generated/trapezoid.js";
import { rowBytes } from "../observed/simd.js";
import { type KernelMatrix, simdMatrix } from "../../runtime/precision.js";

export function rowIntegralsSimd(
  context: KernelContext,
  input: RowIntegralsInput<KernelMatrix>,
): Promise<KernelMatrix> {
  const { x, gaps, grid, first, last } = input;
  const [n, m] = x.shape;
  const workload = { items: n, cost: (gaps ? 30 : 10) * m, scratchBytes: 5 * rowBytes(m) };
  const parameters = { x, mask: gaps?.mask, grid, first, last, m, extent: integralUnit(input) };
  return simdMatrix(context, integrateRows, [x, [n, 1]], workload, parameters);
}

export function runningIntegralsSimd(context: KernelContext, input: GriddedRows<KernelMatrix>): Promise<KernelMatrix> {
  const { x, gaps, grid } = input;
  const [n, m] = x.shape;
  const workload = { items: n, cost: 40 * m, scratchBytes: 7 * rowBytes(m) };
  return simdMatrix(context, accumulateRows, [x, [n, m]], workload, {
    x,
    mask: gaps?.mask,
    grid,
    gridStride: gridStrideOf(input),
    m,
    extent: integralUnit(input),
  });
}

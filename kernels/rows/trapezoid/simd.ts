import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { extentOf, type GriddedRows } from "../observed/contract.js";
import type { RowIntegralsInput } from "./contract.js";
import { accumulateRows, integrateRows } from "../../generated/trapezoid.js";
import { rowBytes } from "../observed/simd.js";
import { simdTensor } from "../../runtime/wasm/run.js";

export function rowIntegralsSimd(context: KernelContext, input: RowIntegralsInput): Promise<Tensor2D> {
  const { x, gaps, grid, first, last } = input;
  const [n, m] = x.shape;
  const workload = { items: n, cost: (gaps ? 30 : 10) * m, scratchBytes: 4 * rowBytes(m) };
  const parameters = { x, mask: gaps?.mask, grid, first, last, m, extent: extentOf(grid) };
  return simdTensor(context, integrateRows, [n, 1], workload, parameters);
}

export function runningIntegralsSimd(context: KernelContext, { x, gaps, grid }: GriddedRows): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const workload = { items: n, cost: 40 * m, scratchBytes: 5 * rowBytes(m) };
  return simdTensor(context, accumulateRows, [n, m], workload, {
    x,
    mask: gaps?.mask,
    grid,
    m,
    extent: extentOf(grid),
  });
}

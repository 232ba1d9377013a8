import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { extentOf, type GriddedRows } from "../observed/contract.js";
import type { RowIntegralsInput } from "./contract.js";
import { accumulateRows, integrateRows } from "../../generated/calculus.js";
import { laneBytes } from "../observed/simd.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";

export async function rowIntegralsSimd(context: KernelContext, input: RowIntegralsInput): Promise<Tensor2D> {
  const { x, gaps, grid, first, last } = input;
  const [n, m] = x.shape;
  const out = allocate(context, 4 * n);
  const workload = { items: n, cost: (gaps ? 30 : 10) * m, scratchBytes: 4 * laneBytes(m) };
  const parameters = { x, mask: gaps?.mask, grid, first, last, out, m, extent: extentOf(grid) };
  await runSimd(context, integrateRows, workload, parameters);
  return toTensor(context, out, [n, 1]);
}

export async function runningIntegralsSimd(context: KernelContext, { x, gaps, grid }: GriddedRows): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const out = allocate(context, 4 * n * m);
  const workload = { items: n, cost: 40 * m, scratchBytes: 5 * laneBytes(m) };
  await runSimd(context, accumulateRows, workload, { x, mask: gaps?.mask, grid, out, m, extent: extentOf(grid) });
  return toTensor(context, out, [n, m]);
}

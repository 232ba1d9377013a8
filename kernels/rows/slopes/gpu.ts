import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { extentOf } from "../observed/contract.js";
import type { SlopesInput } from "./contract.js";
import { SLOPES_GLSL } from "./glsl.js";
import { SLOPES_WGSL } from "./wgsl.js";
import { splitGrid, withScan } from "../observed/gpu.js";
import { runRows } from "../../runtime/gpu/rows.js";

export function slopesGpu(outer: KernelContext, input: SlopesInput): Promise<Tensor2D> {
  const m = input.grid.length;
  const { grid, stretch } = splitGrid(input.grid);
  const floats = { stretch, unit: input.unit / extentOf(input.grid) };
  return withScan(outer, input, 0, async ({ context, rows, inputs }) => {
    const work = { rows, columns: m, cost: 150, inputs, tables: { grid }, outputs: { y: m }, integers: { m }, floats };
    return (await runRows(context, { wgsl: SLOPES_WGSL, glsl: SLOPES_GLSL }, work)).y;
  });
}

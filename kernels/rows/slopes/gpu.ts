import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { extentOf } from "../observed/contract.js";
import type { SlopesInput } from "./contract.js";
import { SLOPES_SHADER } from "./shader.js";
import { splitGrid, withScan } from "../observed/gpu.js";
import { mapRows } from "../../runtime/gpu/rows.js";

export function slopesGpu(outer: KernelContext, input: SlopesInput): Promise<Tensor2D> {
  const m = input.grid.length;
  const { grid, gridScale } = splitGrid(input.grid);
  const floats = { gridScale, unit: input.unit / extentOf(input.grid) };
  return withScan(outer, input, 0, ({ context, rows, inputs }) => {
    const work = { rows, columns: m, cost: 150, inputs, tables: { grid }, integers: { m }, floats };
    return mapRows(context, SLOPES_SHADER, work);
  });
}

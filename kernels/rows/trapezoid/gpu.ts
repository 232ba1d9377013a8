import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { GriddedRows } from "../observed/contract.js";
import type { RowIntegralsInput } from "./contract.js";
import { SCAN_LANES } from "../observed/shader.js";
import { ROW_INTEGRALS_SHADER, RUNNING_INTEGRALS_SHADER } from "./shader.js";
import { splitGrid, withScan } from "../observed/gpu.js";
import { type RowWork, runRows } from "../../runtime/gpu/rows.js";

/** One call of the shader for each row. */
function alongRows(points: Float64Array): Omit<RowWork<"y">, "rows" | "outputs"> {
  const m = points.length;
  const { grid, gridScale } = splitGrid(points);
  const cost = 60 * m + SCAN_LANES ** 2;
  return { columns: 1, lanes: SCAN_LANES, cost, tables: { grid }, integers: { m }, floats: { gridScale } };
}

export function rowIntegralsGpu(outer: KernelContext, input: RowIntegralsInput): Promise<Tensor2D> {
  const common = alongRows(input.grid);
  return withScan(outer, input, 0, async ({ context, from, to, rows, inputs }) => {
    const columns = { first: input.first.subarray(from, to), last: input.last.subarray(from, to) };
    const work = { ...common, rows, inputs: { ...inputs, ...columns }, outputs: { y: 1 } };
    return (await runRows(context, ROW_INTEGRALS_SHADER, work)).y;
  });
}

export function runningIntegralsGpu(outer: KernelContext, input: GriddedRows): Promise<Tensor2D> {
  const common = { ...alongRows(input.grid), outputs: { y: input.grid.length } };
  return withScan(outer, input, 0, async ({ context, rows, inputs }) => {
    return (await runRows(context, RUNNING_INTEGRALS_SHADER, { ...common, rows, inputs })).y;
  });
}

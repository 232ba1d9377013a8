import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly } from "../../runtime/context.js";
import { holdOf, reachOf } from "./interpolation.js";
import { cellsOf, extentOf } from "../observed/contract.js";
import type { ResampleInput } from "./contract.js";
import { RESAMPLE_SHADER, SPLINE_SLOPES_SHADER } from "./shader.js";
import { splitGrid, withScan } from "../observed/gpu.js";
import { mapRows, runRows } from "../../runtime/gpu/rows.js";

export function resampleGpu(outer: KernelContext, input: ResampleInput): Promise<Tensor2D> {
  const { rule, at, width } = input;
  const m = input.grid.length;
  const { grid, gridScale } = splitGrid(input.grid);
  const { before, after } = reachOf(rule);
  const pointStride = at.length === width ? 0 : width;
  const integers = { m, pointStride, hold: holdOf(rule), before: Number(before), after: Number(after) };
  const working = 2 * pointStride + (rule === "spline" ? 2 * m : 0);
  return withScan(outer, input, working, async ({ context, from, to, rows, inputs }) => {
    const common = { rows, inputs, tables: { grid }, integers, floats: { gridScale } };
    const solve = { ...common, columns: 1, cost: 200 * m, outputs: { y: m }, scratch: { upper: m } };
    const slopes = rule === "spline" ? (await runRows(quietly(context), SPLINE_SLOPES_SHADER, solve)).y : null;
    const points = locate(input.grid, pointStride ? at.subarray(from * width, to * width) : at);
    const y = await mapRows(context, RESAMPLE_SHADER, {
      ...common,
      columns: width,
      cost: 80,
      inputs: { ...inputs, slopes, ...(pointStride > 0 && points) },
      tables: { grid, ...(pointStride === 0 && points) },
    });
    slopes?.dispose();
    return y;
  });
}

/** Each point as a column and its distance beyond it, which float32 can hold however long the grid is. */
function locate(grid: Float64Array, at: Float64Array): { cells: Int32Array; past: Float32Array } {
  const cells = cellsOf(grid, at);
  const extent = extentOf(grid);
  return { cells, past: new Float32Array(at.length).map((_, k) => (at[k] - grid[Math.max(0, cells[k])]) / extent) };
}

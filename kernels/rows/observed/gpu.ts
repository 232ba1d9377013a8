import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly, within } from "../../runtime/context.js";
import { gapScan } from "../gap-scan/index.js";
import { extentOf, type ObservedRows } from "./contract.js";
import { upload } from "../../runtime/transfer.js";
import { readBack } from "../../runtime/gpu/read-back.js";
import { cutRows } from "../../runtime/gpu/rows.js";

/** Rows `[from, to)` with their gap scan, as the shaders' common preludes read them. */
export interface ScannedBlock {
  context: KernelContext;
  from: number;
  to: number;
  rows: number;
  inputs: { x: Tensor2D; scan: Tensor2D | null };
}

/**
 * Scans the gaps and runs `work`, which holds `workingFloats` a row beside the scan. Where that would pass the memory
 * budget, it runs on blocks of rows, and their results are joined on the host.
 */
export async function withScan(
  context: KernelContext,
  { x, gaps }: ObservedRows,
  workingFloats: number,
  work: (block: ScannedBlock) => Promise<Tensor2D>,
): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const run = async (from: number, to: number, values: Tensor2D, mask?: Tensor2D): Promise<Tensor2D> => {
    const scan = mask ? await gapScan(quietly(context), { mask }) : null;
    const part = within(context, from / n, to / n);
    const result = await work({ context: part, from, to, rows: to - from, inputs: { x: values, scan } });
    scan?.dispose();
    return result;
  };
  const step = Math.max(1, Math.floor(context.memoryBudget / (4 * (workingFloats + (gaps ? 3 * m : 0)))));
  if (step >= n) return run(0, n, x, gaps?.mask);
  let joined = new Float32Array(0);
  for (let from = 0; from < n; from += step) {
    const to = Math.min(n, from + step);
    const values = await cutRows(context, x, from, to);
    const mask = gaps
      ? upload(context, Float32Array.from(gaps.observed.subarray(from * m, to * m)), [to - from, m])
      : undefined;
    const result = await run(from, to, values, mask);
    if (from === 0) joined = new Float32Array(n * result.shape[1]);
    joined.set(await readBack(context, result), from * result.shape[1]);
    for (const tensor of [values, mask, result]) tensor?.dispose();
  }
  return upload(context, joined, [n, joined.length / n]);
}

/**
 * A grid as the shaders' `gridSpacing` reads it. Each point is the exact sum of three floats, so that the distance
 * between close points survives on a long grid; `gridScale` turns distances into shares of the grid's extent.
 */
export function splitGrid(points: Float64Array): { grid: Float32Array; gridScale: number } {
  const extent = extentOf(points);
  // Neither step rounds: the offset goes only where it is most of every point, and the unit is a power of two.
  const origin = Math.abs(points[0]) > 2 * extent ? points[0] : 0;
  const unit = 2 ** Math.round(Math.log2(extent));
  const grid = new Float32Array(3 * points.length);
  points.forEach((point, j) => {
    let rest = (point - origin) / unit;
    for (let part = 0; part < 3; part++) rest -= grid[3 * j + part] = Math.fround(rest);
  });
  return { grid, gridScale: unit / extent };
}

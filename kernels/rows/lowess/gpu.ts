import type { Tensor2D } from "@tensorflow/tfjs-core";
import { HandOver, type KernelContext, quietly, within } from "../../runtime/context.js";
import { gridStrideOf } from "../observed/contract.js";
import { MOST_FITS, neighbourCount, ROBUST_PASSES } from "./plan.js";
import type { LowessInput } from "./contract.js";
import { planRows } from "../plan-rows/index.js";
import { BETWEEN_FITS_SHADER, CUTOFFS_SHADER, LOCAL_FITS_SHADER } from "./shader.js";
import { type ScannedBlock, splitGrid, withScan } from "../observed/gpu.js";
import { mapRows } from "../../runtime/gpu/rows.js";

/** What a pass leaves for the next. */
type Robustness = Record<"earlier" | "residuals" | "cutoffs", Tensor2D | null>;

export function lowessGpu(context: KernelContext, input: LowessInput): Promise<Tensor2D> {
  if (gridStrideOf(input)) throw new HandOver();
  const m = input.grid.length;
  return withScan(context, input, m + 5 * Math.min(m, MOST_FITS), (block) => lowessBlock(block, input));
}

async function lowessBlock(block: ScannedBlock, { gaps, grid: points, span }: LowessInput): Promise<Tensor2D> {
  const { context, from, to, rows, inputs } = block;
  const m = points.length;
  const fits = Math.min(m, MOST_FITS);
  const observed = gaps?.observed.subarray(from * m, to * m) ?? new Uint8Array(m).fill(1);
  const plan = await planRows(quietly(context), { grid: points, observed, span, fits });
  const { grid, gridScale } = splitGrid(points);
  const planned = { ...inputs, ...(gaps && { plan }) };
  const common = { rows, tables: { grid, ...(!gaps && { plan }) }, floats: { gridScale } };
  const fit = { ...common, columns: fits, cost: 100 * neighbourCount(span, m), integers: { m, fits } };
  const select = { rows, columns: 1, cost: 300 * m, integers: { m } };
  let robustness: Robustness = { earlier: null, residuals: null, cutoffs: null };
  for (let pass = 0; ; pass++) {
    const part = within(context, pass / (ROBUST_PASSES + 1), (pass + 1) / (ROBUST_PASSES + 1));
    const fitted = await mapRows(part, LOCAL_FITS_SHADER, { ...fit, inputs: { ...planned, ...robustness } });
    for (const tensor of Object.values(robustness)) tensor?.dispose();
    const integers = { m, fits, isLast: Number(pass === ROBUST_PASSES) };
    const between = { ...common, columns: m, cost: 100, integers, inputs: { ...planned, fitted } };
    const y = await mapRows(quietly(context), BETWEEN_FITS_SHADER, between);
    if (integers.isLast) {
      fitted.dispose();
      return y;
    }
    const cutoffs = await mapRows(quietly(context), CUTOFFS_SHADER, { ...select, inputs: { ...inputs, x: y } });
    robustness = { earlier: fitted, residuals: y, cutoffs };
  }
}

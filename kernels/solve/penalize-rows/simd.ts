import type { KernelContext } from "../../runtime/context.js";
import type { PenalizedRows, PenalizeRowsInput } from "./contract.js";
import { searchCost, splitFits } from "../penalty-search.js";
import { penalizeEachRow } from "../../generated/penalize-rows.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

export async function penalizeRowsSimd(context: KernelContext, input: PenalizeRowsInput): Promise<PenalizedRows> {
  const { x, mask, design, constant, trend, trendValues, search } = input;
  const [n, m] = x.shape;
  const { size: k, width, entries: roughness } = input.roughness;
  const [out, fits] = [allocate(context, 8 * n * k), allocate(context, 8 * 4 * n)];
  const cost = 16 * (m + 4 * k * searchCost(search)) * width * width;
  const workload = { items: n, cost, scratchBytes: 8 * (3 * k * width + 2 * k + 16) };
  const tables = { starts: design.starts, weights: design.weights, roughness, constant, trend, trendValues };
  const sizes = { n, m, k, width, lowest: search.from, step: search.step, count: search.count };
  await runSimd(context, penalizeEachRow, workload, { x, mask, out, fits, ...tables, ...sizes });
  return { ...splitFits(fits.detach(Float64Array)), coefficients: out.detach(Float64Array) };
}

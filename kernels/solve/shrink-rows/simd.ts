import type { KernelContext } from "../../runtime/context.js";
import { searchCost, splitFits } from "../penalty-search.js";
import type { ShrinkRowsInput, ShrunkRows } from "./contract.js";
import { shrinkEachRow } from "../../generated/shrink-rows.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

export async function shrinkRowsSimd(context: KernelContext, input: ShrinkRowsInput): Promise<ShrunkRows> {
  const { x, z, directions, roughness, search } = input;
  const [n, m] = x.shape;
  const k = roughness.length;
  const [out, fits] = [allocate(context, 4 * n * k), allocate(context, 8 * 4 * n)];
  const cost = 4 * (16 * m + 4 * k * searchCost(search));
  const workload = { items: Math.ceil(n / 4), cost, scratchBytes: 16 * (k + 4) + 4 * (k + 2) * search.count };
  const sizes = { n, m, k, lowest: search.from, step: search.step, count: search.count };
  await runSimd(context, shrinkEachRow, workload, { x, z, directions, roughness, out, fits, ...sizes });
  return { ...splitFits(fits.detach(Float64Array)), shrunk: toTensor(context, out, [n, k]) };
}

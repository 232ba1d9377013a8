import type { KernelContext } from "../../runtime/context.js";
import { searchCost, splitFits } from "../penalty-search.js";
import type { ShrinkRowsInput, ShrunkRows } from "./contract.js";
import { shrinkEachRow } from "../../generated/shrink-rows.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

export async function shrinkRowsSimd(context: KernelContext, input: ShrinkRowsInput): Promise<ShrunkRows> {
  const { x, z, projected, search } = input;
  const [n, m] = x.shape;
  const k = input.roughness.length;
  // Directions of no roughness add nothing to any sum, so they fill the last vector.
  const roughness = new Float32Array(k + 3);
  roughness.set(input.roughness);
  const [out, fits] = [allocate(context, 4 * n * k), allocate(context, 8 * 4 * n)];
  const workload = { items: n, cost: 24 * m + (16 * k + 200) * searchCost(search), scratchBytes: 4 * k + 64 };
  const sizes = { n, m, k, lowest: search.from, step: search.step, count: search.count };
  await runSimd(context, shrinkEachRow, workload, { x, z, projected, roughness, out, fits, ...sizes });
  return { ...splitFits(fits.detach(Float64Array)), shrunk: toTensor(context, out, [n, k]) };
}

import type { KernelContext } from "../../runtime/context.js";
import type { PlanRowsInput } from "./contract.js";
import { planWindows } from "../../generated/plan-rows.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

export async function planRowsSimd(context: KernelContext, input: PlanRowsInput): Promise<Int32Array> {
  const m = input.grid.length;
  const n = input.observed.length / m;
  const out = allocate(context, 12 * n * input.fits);
  await runSimd(context, planWindows, { items: n, cost: 40 * m, scratchBytes: 8 * m }, { ...input, out, m });
  return out.detach(Int32Array);
}

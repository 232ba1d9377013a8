import type { KernelContext } from "../../runtime/context.js";
import type { PlanRowsInput } from "./plan-rows.js";
import { planOwn } from "../../generated/lowess.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

export async function planRowsSimd(context: KernelContext, input: PlanRowsInput): Promise<Int32Array> {
  const m = input.grid.length;
  const n = input.observed.length / m;
  const out = allocate(context, 12 * n * input.fits);
  await runSimd(context, planOwn, { items: n, cost: 40 * m, scratchBytes: 8 * m }, { ...input, out, m });
  const plan = new Int32Array(out.uint8().slice().buffer);
  out.dispose();
  return plan;
}

import { fourierRows } from "../../generated/fourier.js";
import type { KernelContext } from "../../runtime/context.js";
import { allocateMatrix } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { NEGLIGIBLE, type FourierInput, type FourierParts } from "./contract.js";
import { planFourier } from "./plan.js";

export async function fourierSimd(context: KernelContext, { x }: FourierInput): Promise<FourierParts> {
  const [n, m] = x.shape;
  const plan = planFourier(m);
  const [amplitude, phase] = [allocateMatrix(context, [n, plan.width]), allocateMatrix(context, [n, plan.width])];
  const workload = { items: n, cost: 40 * plan.size * Math.log2(2 * plan.size), scratchBytes: 32 * plan.size };
  await runSimd(context, fourierRows, workload, { ...plan, x, amplitude, phase, m, negligible: NEGLIGIBLE });
  return { amplitude, phase };
}

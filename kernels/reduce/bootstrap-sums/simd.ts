import type { KernelContext } from "../../runtime/context.js";
import type { BootstrapSumsInput } from "./contract.js";
import { sumResamples } from "../../generated/bootstrap-sums.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

export async function bootstrapSumsSimd(
  context: KernelContext,
  { values, draws, starts }: BootstrapSumsInput,
): Promise<Float64Array> {
  const groups = starts.length - 1;
  const n = starts[groups];
  const resamples = draws.length / n;
  const out = allocate(context, resamples * groups * 128);
  await runSimd(context, sumResamples, { items: resamples, cost: 50 * n }, { values, draws, starts, out, n, groups });
  return out.detach(Float64Array);
}

import { reducePairs } from "../../generated/listed-reduce.js";
import type { KernelContext } from "../../runtime/context.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { REDUCTIONS } from "../reductions.js";
import { type ReduceListedInput, takesValues } from "./contract.js";

export async function reduceListedSimd(context: KernelContext, input: ReduceListedInput): Promise<Float64Array> {
  const { x, y, pairs, exponent = 1, weights, xTotals, yTotals } = input;
  const [items, m] = [pairs.length / 2, x.columns];
  const out = allocate(context, 8 * items);
  const reduction = Object.keys(REDUCTIONS).indexOf(input.reduction);
  const kind = { reduction, takesValues: takesValues(input.reduction), takesRoot: input.reduction === "powers" };
  const workload = { items, cost: 16 * m, scratchBytes: 16 * m + 32 };
  await runSimd(context, reducePairs, workload, { x, y, pairs, weights, xTotals, yTotals, out, m, exponent, ...kind });
  return out.detach(Float64Array);
}

import type { KernelContext } from "../../runtime/context.js";
import { mapListed } from "../listed.js";
import { reduceRows } from "../reductions.js";
import { type ReduceListedInput, takesValues } from "./contract.js";

export function reduceListedCpu(context: KernelContext, input: ReduceListedInput): Promise<Float64Array> {
  const { reduction, exponent = 1, weights, xTotals, yTotals } = input;
  const zeros = new Float64Array(input.x.columns);
  return mapListed(context, input, 8 * zeros.length, (x, y, i, j) => {
    if (takesValues(reduction)) return reduceRows(reduction, { x, y });
    const gaps = zeros.map((_, k) => (x[k] - y[k]) * (weights?.[k] ?? 1));
    const totals = (xTotals?.[i] ?? 0) + (yTotals?.[j] ?? 0);
    if (reduction !== "powers") return reduceRows(reduction, { x: gaps, y: zeros, levels: y, totals });
    const unit = 2 ** Math.floor(Math.log2(reduceRows("supremum", { x: gaps, y: zeros }))) || 1;
    return unit * reduceRows(reduction, { x: gaps.map((gap) => gap / unit), y: zeros, exponent }) ** (1 / exponent);
  });
}

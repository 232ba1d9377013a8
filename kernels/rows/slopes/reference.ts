import type { KernelContext } from "../../runtime/context.js";
import type { KernelMatrix } from "../../runtime/precision.js";
import { mapRows } from "../observed/reference.js";
import type { SlopesInput } from "./contract.js";
import { threePointSlopes } from "./differences.js";

export function slopesCpu(context: KernelContext, input: SlopesInput<KernelMatrix>): Promise<KernelMatrix> {
  const { unit, order = 1 } = input;
  return mapRows(context, input, 16 * order, ({ t, y }) => {
    if (t.length < 2) return Float64Array.of(NaN);
    for (let pass = 0; pass < order; pass++) y = threePointSlopes(t, y).map((slope) => slope * unit);
    return y.map((slope) => (Number.isNaN(slope) ? Infinity : slope));
  });
}

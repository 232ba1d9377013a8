import type { KernelMatrix } from "../../runtime/precision.js";
import type { KernelContext } from "../../runtime/context.js";
import type { GriddedRows } from "../observed/contract.js";
import { integralUnit, type RowIntegralsInput } from "./contract.js";
import { fillFromRows, mapRows } from "../observed/reference.js";

/** The area between points `k - 1` and `k`. */
function areaBefore(t: Float64Array, y: Float64Array, k: number, extent: number): number {
  return (((t[k] - t[k - 1]) / extent) * (y[k] + y[k - 1])) / 2;
}

export function rowIntegralsCpu(context: KernelContext, input: RowIntegralsInput<KernelMatrix>): Promise<KernelMatrix> {
  const { first, last } = input;
  const extent = integralUnit(input);
  return fillFromRows(
    context,
    input,
    { width: 1, cost: input.grid.length, empty: 0 },
    (target, { row, columns, t, y }) => {
      let sum = 0;
      for (let k = 1; k < t.length; k++) {
        if (columns[k - 1] >= first[row] && columns[k] <= last[row]) sum += areaBefore(t, y, k, extent);
      }
      target[0] = sum;
    },
  );
}

export function runningIntegralsCpu(context: KernelContext, input: GriddedRows<KernelMatrix>): Promise<KernelMatrix> {
  const extent = integralUnit(input);
  return mapRows(context, input, 8, ({ t, y }) => {
    let sum = 0;
    return t.map((_, k) => (sum += k > 0 ? areaBefore(t, y, k, extent) : 0));
  });
}

import { arrayLike, type KernelMatrix } from "../../runtime/precision.js";
import type { KernelContext } from "../../runtime/context.js";
import type { SlidingFitInput } from "./contract.js";
import { windowStart } from "../observed/contract.js";
import { mapRows } from "../observed/reference.js";

export function slidingFitCpu(context: KernelContext, input: SlidingFitInput<KernelMatrix>): Promise<KernelMatrix> {
  const { weights, ends } = input;
  const half = weights.length >> 1;
  return mapRows(context, input, weights.length * (ends?.terms ?? 1), ({ row, y: values }) => {
    const level = ends && arrayLike(input.x) === Float64Array ? values[0] : 0;
    const y = values.map((value) => value - level);
    const fitAt = (k: number): number => {
      if (!ends || (k >= half && k + half < y.length)) {
        return weights.reduce((sum, weight, tap) => sum + weight * (y[k - half + tap] ?? 0), 0);
      }
      const width = Math.min(weights.length, y.length);
      const start = windowStart(k, width, y.length);
      let fit = 0;
      for (let term = 0, basis = ends.starts[row]; term < ends.terms; term++, basis += width) {
        for (let tap = 0; tap < width; tap++)
          fit += ends.bases[basis + k - start] * ends.bases[basis + tap] * y[start + tap];
      }
      return fit;
    };
    return y.map((_, k) => level + fitAt(k));
  });
}

import { inBlocks, type KernelContext } from "../../runtime/context.js";
import type { GroupSumsInput } from "./contract.js";

export async function groupSumsCpu(context: KernelContext, input: GroupSumsInput): Promise<Float64Array> {
  const { x, groups, previous, count } = input;
  const m = x.columns;
  const sums = new Float64Array(count * m);
  await inBlocks(context, x.rows, 2 * m, (from, to) => {
    const values = x.peek();
    for (let i = from; i < to; i++) {
      if (groups[i] === previous?.[i]) continue;
      for (let j = 0; j < m; j++) {
        sums[groups[i] * m + j] += values[i * m + j];
        if (previous) sums[previous[i] * m + j] -= values[i * m + j];
      }
    }
  });
  return sums;
}

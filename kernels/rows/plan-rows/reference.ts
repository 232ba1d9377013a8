import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { neighbourCount, planFits } from "../lowess/plan.js";
import type { PlanRowsInput } from "./contract.js";

export async function planRowsCpu(context: KernelContext, input: PlanRowsInput): Promise<Int32Array> {
  const { grid, observed, span, fits } = input;
  const m = grid.length;
  const n = observed.length / m;
  const plan = new Int32Array(3 * n * fits);
  await inBlocks(context, n, 32 * m, (from, to) => {
    for (let i = from; i < to; i++) {
      const t = grid.filter((_, j) => observed[i * m + j]);
      const neighbours = neighbourCount(span, t.length);
      plan.fill(t.length, 3 * i * fits, 3 * (i + 1) * fits);
      planFits(t, neighbours).forEach(({ at, start }, f) =>
        plan.set([at, start, start + neighbours], 3 * (i * fits + f)),
      );
    }
  });
  return plan;
}

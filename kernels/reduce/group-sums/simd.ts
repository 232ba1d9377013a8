import { sumGroups } from "../../generated/group-sums.js";
import type { KernelContext } from "../../runtime/context.js";
import { allocateMatrix, instanceFor } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import type { GroupSumsInput } from "./contract.js";

/** The rows are cut into parts by their number alone, so that the sums do not depend on the threads. */
const MOST_PARTS = 16;

export async function groupSumsSimd(context: KernelContext, input: GroupSumsInput): Promise<Float64Array> {
  const { x, groups, previous, count } = input;
  const [n, m] = x.shape;
  const step = Math.max(64 * count, Math.ceil(n / MOST_PARTS));
  const out = allocateMatrix(context, [Math.ceil(n / step), count * m]);
  const workload = { items: out.rows, cost: 4 * step * m };
  await runSimd(context, instanceFor(x, sumGroups), workload, { x, groups, previous, out, n, m, count, step });
  const sums = new Float64Array(count * m);
  const parts = out.peek();
  for (let part = 0; part < parts.length; part += sums.length)
    for (let at = 0; at < sums.length; at++) sums[at] += parts[part + at];
  out.dispose();
  return sums;
}

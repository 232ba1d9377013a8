import type { KernelContext } from "../../runtime/context.js";
import { forEachDistance } from "../pairwise/portable.js";
import { type Nearest, TopK } from "../top-k.js";
import type { NearestInput } from "./contract.js";

export async function nearestPortable(context: KernelContext, input: NearestInput): Promise<Nearest> {
  const best = new TopK(input.x.shape[0], input.k);
  await forEachDistance(context, input, (i, j, distance) => best.offer(i, j, distance));
  return best.finish();
}

import { matchPairs } from "../../generated/match.js";
import type { KernelContext } from "../../runtime/context.js";
import { allocateMatrix } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { bandTable } from "../warp/recurrences.js";
import type { Matches, MatchInput } from "./contract.js";

export async function matchSimd(context: KernelContext, input: MatchInput): Promise<Matches> {
  const { x, y, pairs, channels, window, withPaths } = input;
  const [items, mx, my] = [pairs.length / 2, x.columns / channels, y.columns / channels];
  const out = allocate(context, 8 * items);
  const matched = withPaths ? allocateMatrix(context, [items, (channels + 1) * mx]) : undefined;
  const workload = {
    items,
    cost: (30 + 4 * channels) * mx * my,
    scratchBytes: 8 * (my + 3) * (withPaths ? mx + 1 : 2),
  };
  const bands = bandTable(window, Math.max(mx, my));
  await runSimd(context, matchPairs, workload, { x, y, pairs, bands, out, matched, mx, my, channels });
  return { distances: out.detach(Float64Array), matched };
}

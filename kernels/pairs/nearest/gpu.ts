import type { KernelContext } from "../../runtime/context.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { mergedLists } from "../best-lists/webgl.js";
import { fusedLists } from "../best-lists/webgpu.js";
import { nearestPairs } from "../gpu.js";
import { reducedPairs } from "../pairwise/gpu.js";
import { pairwiseWork } from "../pairwise/shader.js";
import type { Nearest } from "../top-k.js";
import type { NearestInput } from "./contract.js";

export async function nearestWebgpu(context: KernelContext, input: NearestInput): Promise<Nearest> {
  const { y, k } = input;
  return nearestPairs(await Gpu.open(context), reducedPairs(input), k, (gpu, a) =>
    fusedLists(gpu, a, { ny: y.shape[0], k }, (b) => pairwiseWork(input, a, b)),
  );
}

export async function nearestWebgl(context: KernelContext, input: NearestInput): Promise<Nearest> {
  const pairs = reducedPairs(input);
  return nearestPairs(await Gpu.open(context), pairs, input.k, async (gpu, a) => mergedLists(gpu, a, pairs, input.k));
}

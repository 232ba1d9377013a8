import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { NearestInput } from "../nearest/contract.js";
import type { PairwiseInput } from "./contract.js";
import type { Nearest } from "../top-k.js";
import { mergedLists } from "../best-lists/webgl.js";
import { fusedLists } from "../best-lists/webgpu.js";
import { foldPairs } from "../../product/tiles/gpu.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { allPairs, nearestPairs, type Pairs } from "../gpu.js";
import { pairwiseWork } from "./shader.js";

function reducedPairs(input: PairwiseInput): Pairs {
  return { x: input.x, y: input.y, distances: (gpu, a, b) => foldPairs(gpu, pairwiseWork(input, a, b)) };
}

export async function pairwiseGpu(context: KernelContext, input: PairwiseInput): Promise<Tensor2D> {
  return allPairs(await Gpu.open(context), reducedPairs(input));
}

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

import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { PairwiseInput } from "./contract.js";
import { foldPairs } from "../../product/tiles/gpu.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { allPairs, type Pairs } from "../gpu.js";
import { pairwiseWork } from "./shader.js";

export function reducedPairs(input: PairwiseInput): Pairs {
  return { x: input.x, y: input.y, distances: (gpu, a, b) => foldPairs(gpu, pairwiseWork(input, a, b)) };
}

export async function pairwiseGpu(context: KernelContext, input: PairwiseInput): Promise<Tensor2D> {
  return allPairs(await Gpu.open(context), reducedPairs(input));
}

import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { elasticPair, warpPair } from "./distances.js";
import { pairCost } from "./recurrences.js";
import type { Nearest } from "../../pairs/top-k.js";
import { mapListed } from "../../pairs/listed.js";
import { fillMatrix } from "../../runtime/precision.js";
import type { ElasticWarps, ElasticWarpsInput, WarpInput, WarpListedInput, WarpNearestInput } from "./contract.js";
import { allPairs, nearestPairs, type Pairs } from "../../pairs/reference.js";

function warpedPairs(input: WarpInput): Pairs {
  const { x, y, xLengths, yLengths, recurrence } = input;
  return {
    x,
    y,
    cost: pairCost(recurrence, x.shape[1], y.shape[1]),
    distance: (a, b, i, j) => warpPair(a.subarray(0, xLengths?.[i]), b.subarray(0, yLengths?.[j]), recurrence),
  };
}

export function warpCpu(context: KernelContext, input: WarpInput): Promise<Tensor2D> {
  return allPairs(context, warpedPairs(input));
}

export function warpNearestCpu(context: KernelContext, input: WarpNearestInput): Promise<Nearest> {
  return nearestPairs(context, warpedPairs(input), input.k);
}

export function warpListedCpu(context: KernelContext, input: WarpListedInput): Promise<Float64Array> {
  const { x, y, recurrence } = input;
  const observed = (row: ArrayLike<number>): Float64Array =>
    Float64Array.from(row).filter((value) => !Number.isNaN(value));
  const cost = pairCost(recurrence, x.columns, y.columns);
  return mapListed(context, input, cost, (a, b) => warpPair(observed(a), observed(b), recurrence));
}

export async function elasticWarpsCpu(context: KernelContext, input: ElasticWarpsInput): Promise<ElasticWarps> {
  const { x, recurrence } = input;
  const m = x.shape[1];
  const found: Float64Array[] = [];
  const distances = await mapListed(context, input, pairCost(recurrence, m, m), (a, b) => {
    const { distance, warp } = elasticPair(a, b, recurrence);
    found.push(warp);
    return distance;
  });
  const warps = await fillMatrix(context, [x, [found.length, m]], m, (values, from, to) => {
    for (let pair = from; pair < to; pair++) values.set(found[pair], pair * m);
  });
  return { distances, warps };
}

import { defineKernel, onDemand } from "../runtime/kernel.js";
import type { SortKeys } from "./contract.js";
import { orderStatisticsCpu, ranksCpu } from "./reference.js";
import { orderStatisticsSimd, ranksSimd } from "./simd.js";

const sorting = ({ x }: SortKeys): { operations: number } => ({ operations: 300 * x.size });

/** Each value's rank, from 1, within its column; 0 where it is masked. */
export const ranks = defineKernel("ranks", {
  cpu: ranksCpu,
  simd: ranksSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).ranksGpu),
  work: sorting,
});

/** Chosen places of each sorted row or column. */
export const orderStatistics = defineKernel("orderStatistics", {
  cpu: orderStatisticsCpu,
  simd: orderStatisticsSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).orderStatisticsGpu),
  work: (input) => ({ ...sorting(input), results: 0 }),
});

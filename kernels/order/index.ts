import type { Tensor2D } from "@tensorflow/tfjs-core";
import { defineKernel } from "../runtime/kernel.js";
import type { RanksInput, OrderStatisticsInput, OrderStatistics } from "./contract.js";
import { orderStatisticsGpu, ranksGpu } from "./gpu.js";
import { orderStatisticsCpu, ranksCpu } from "./reference.js";
import { orderStatisticsSimd, ranksSimd } from "./simd.js";

/** Each value's rank, from 1, within its column; 0 where it is masked. */
export const ranks = defineKernel<RanksInput, Tensor2D>("ranks", {
  cpu: ranksCpu,
  simd: ranksSimd,
  webgpu: ranksGpu,
  webgl: ranksGpu,
});

/** Chosen places of each sorted row or column. */
export const orderStatistics = defineKernel<OrderStatisticsInput, OrderStatistics>("orderStatistics", {
  cpu: orderStatisticsCpu,
  simd: orderStatisticsSimd,
  webgpu: orderStatisticsGpu,
  webgl: orderStatisticsGpu,
});

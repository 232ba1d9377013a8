import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { linesOf } from "../../runtime/lines.js";
import { emptyMoments, type Moments } from "./sums.js";
import type { MomentsInput } from "./contract.js";
import { type KernelMatrix, valuesOf } from "../../runtime/precision.js";

/** Welford's update, one value at a time. */
export async function momentsCpu(context: KernelContext, input: MomentsInput<KernelMatrix>): Promise<Moments> {
  const { lines, length, lineStep, step } = linesOf(input.x, input.axis);
  const x = await valuesOf(context, input.x);
  const y = input.y ? await valuesOf(context, input.y) : [0];
  const weights = input.weights ? await valuesOf(context, input.weights) : [1];
  const result = emptyMoments(lines);
  const { weight, meanX, meanY, xx, yy, xy, low, high } = result;
  await inBlocks(context, lines, 8 * length, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let k = 0, at = i * lineStep; k < length; k++, at += step) {
        const w = weights[at % weights.length];
        const before = weight[i];
        if (w === 0 || Number.isNaN(x[at])) continue;
        weight[i] += w;
        const share = w / weight[i];
        const dx = x[at] - meanX[i];
        const dy = y[at % y.length] - meanY[i];
        meanX[i] += share * dx;
        meanY[i] += share * dy;
        xx[i] += before * share * dx * dx;
        yy[i] += before * share * dy * dy;
        xy[i] += before * share * dx * dy;
        low[i] = before === 0 ? x[at] : Math.min(low[i], x[at]);
        high[i] = before === 0 ? x[at] : Math.max(high[i], x[at]);
      }
    }
  });
  return result;
}

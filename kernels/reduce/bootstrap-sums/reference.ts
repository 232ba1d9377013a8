import { inBlocks, type KernelContext } from "../../runtime/context.js";
import type { BootstrapSumsInput } from "./contract.js";

export async function bootstrapSumsCpu(
  context: KernelContext,
  { values, draws, starts }: BootstrapSumsInput,
): Promise<Float64Array> {
  const groups = starts.length - 1;
  const n = starts[groups];
  const width = values.length / n;
  const resamples = draws.length / n;
  const sums = new Float64Array(resamples * groups * 2 * width);
  await inBlocks(context, resamples * width, 4 * n, (from, to) => {
    for (let item = from; item < to; item++) {
      const resample = Math.floor(item / width);
      const column = item % width;
      for (let group = 0; group < groups; group++) {
        const at = (resample * groups + group) * 2 * width + column;
        for (let i = starts[group]; i < starts[group + 1]; i++) {
          const value = values[draws[resample * n + i] * width + column];
          sums[at] += value;
          sums[at + width] += value * value;
        }
      }
    }
  });
  return sums;
}

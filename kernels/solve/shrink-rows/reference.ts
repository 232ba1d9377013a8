import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { choosePenalty, crossValidation, searchCost, splitFits } from "../penalty-search.js";
import type { ShrinkRowsInput, ShrunkRows } from "./contract.js";
import { download, upload } from "../../runtime/transfer.js";

export async function shrinkRowsCpu(context: KernelContext, input: ShrinkRowsInput): Promise<ShrunkRows> {
  const { roughness, search } = input;
  const [n, m] = input.x.shape;
  const k = roughness.length;
  const x = await download(context, input.x);
  const z = await download(context, input.z);
  const directions = await download(context, input.directions);
  const shrunk = new Float32Array(n * k);
  const fits = splitFits(new Float64Array(4 * n));
  await inBlocks(context, n, 2 * k * m + 8 * k * searchCost(search), (from, to) => {
    for (let i = from; i < to; i++) {
      const row = x.subarray(i * m, (i + 1) * m);
      const outside = row.reduce((sum, rest, j) => {
        for (let a = 0; a < k; a++) rest -= z[i * k + a] * directions[a * m + j];
        return sum + rest ** 2;
      }, 0);
      const fit = (logPenalty: number): [residual: number, freedom: number] => {
        const penalty = Math.exp(logPenalty);
        let [residual, freedom] = [outside, m - k];
        for (let a = 0; a < k; a++) {
          const shrinkage = (penalty * roughness[a]) / (1 + penalty * roughness[a]);
          residual += (shrinkage * z[i * k + a]) ** 2;
          freedom += shrinkage;
        }
        return [residual, freedom];
      };
      const chosen = (fits.logPenalty[i] = choosePenalty(search, (place) => crossValidation(...fit(place))));
      [fits.residual[i], fits.freedom[i]] = fit(chosen);
      const mean = row.reduce((sum, value) => sum + value, 0) / m;
      fits.spread[i] = row.reduce((sum, value) => sum + (value - mean) ** 2, 0);
      for (let a = 0; a < k; a++) shrunk[i * k + a] = z[i * k + a] / (1 + Math.exp(chosen) * roughness[a]);
    }
  });
  return { ...fits, shrunk: upload(context, shrunk, [n, k]) };
}

import { mapListed } from "../../pairs/listed.js";
import type { KernelContext } from "../../runtime/context.js";
import { HostMatrix, type HostValues } from "../../runtime/host-matrix.js";
import { fillMatrix } from "../../runtime/precision.js";
import { bandTable } from "../warp/recurrences.js";
import type { Matches, MatchInput } from "./contract.js";

export async function matchCpu(context: KernelContext, input: MatchInput): Promise<Matches> {
  const { x, y, channels, window, withPaths } = input;
  const [mx, my] = [x.columns / channels, y.columns / channels];
  const bands = bandTable(window, Math.max(mx, my));
  const rows: Float64Array[] = [];
  const lengthOf = (row: HostValues, m: number): number =>
    row.subarray(0, m).filter((value) => !Number.isNaN(value)).length;
  const distances = await mapListed(context, input, 4 * channels * mx * my, (a, b) => {
    const [lx, ly] = [lengthOf(a, mx), lengthOf(b, my)];
    const band = Math.max(bands[Math.max(lx, ly)], Math.abs(lx - ly));
    const costs = Array.from({ length: lx + 1 }, () => new Float64Array(ly + 1).fill(Infinity));
    costs[0][0] = 0;
    for (let i = 0; i < lx; i++) {
      for (let j = Math.max(0, i - band); j < Math.min(ly, i + band + 1); j++) {
        let squares = 0;
        for (let c = 0; c < channels; c++) squares += (a[c * mx + i] - b[c * my + j]) ** 2;
        costs[i + 1][j + 1] = squares + Math.min(costs[i][j], costs[i][j + 1], costs[i + 1][j]);
      }
    }
    if (withPaths) {
      const sums = new Float64Array((channels + 1) * mx);
      for (let i = lx - 1, j = ly - 1; i >= 0 && j >= 0;) {
        for (let c = 0; c <= channels; c++) sums[c * mx + i] += c < channels ? b[c * my + j] : 1;
        const [both, alongX, alongY] = [costs[i][j], costs[i][j + 1], costs[i + 1][j]];
        if (both <= Math.min(alongX, alongY)) [i, j] = [i - 1, j - 1];
        else if (alongX <= alongY) i--;
        else j--;
      }
      rows.push(sums);
    }
    return Math.sqrt(costs[lx][ly]);
  });
  if (!withPaths) return { distances };
  const width = (channels + 1) * mx;
  const matched = await fillMatrix(context, [x, [rows.length, width]], width, (values, from, to) => {
    for (let pair = from; pair < to; pair++) values.set(rows[pair], pair * width);
  });
  return { distances, matched: matched as HostMatrix };
}

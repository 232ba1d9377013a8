import { matmul } from "../../product/matmul/index.js";
import { type KernelContext, quietly, within } from "../../runtime/context.js";
import { searchCost } from "../penalty-search.js";
import type { ShrinkRowsInput, ShrunkRows } from "./contract.js";
import { download } from "../../runtime/transfer.js";
import { SEARCH_SHADER, SHRINK_SHADER } from "./shader.js";
import { mapRows, runRows } from "../../runtime/gpu/rows.js";

export async function shrinkRowsGpu(context: KernelContext, input: ShrinkRowsInput): Promise<ShrunkRows> {
  const { x, z, directions, roughness, search } = input;
  const [n, m] = x.shape;
  const k = roughness.length;
  const projected = await matmul(quietly(context), { a: z, b: directions });
  const fits = await runRows(within(context, 0, 0.9), SEARCH_SHADER, {
    rows: n,
    columns: 1,
    cost: 8 * (m + k * searchCost(search)),
    inputs: { x, z, projected },
    tables: { roughness },
    outputs: { logPenalty: 1, residual: 1, freedom: 1, spread: 1 },
    integers: { m, k, count: search.count },
    floats: { lowest: search.from, spacing: search.step },
  });
  const shrink = { rows: n, columns: k, cost: 16, inputs: { z, logPenalty: fits.logPenalty }, tables: { roughness } };
  return {
    shrunk: await mapRows(within(context, 0.9, 1), SHRINK_SHADER, shrink),
    logPenalty: await download(context, fits.logPenalty),
    residual: await download(context, fits.residual),
    freedom: await download(context, fits.freedom),
    spread: await download(context, fits.spread),
  };
}

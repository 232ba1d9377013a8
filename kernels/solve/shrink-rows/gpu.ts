import { type KernelContext, within } from "../../runtime/context.js";
import { searchCost } from "../penalty-search.js";
import type { ShrinkRowsInput, ShrunkRows } from "./contract.js";
import { download } from "../../runtime/transfer.js";
import { SEARCH_GLSL, SHRINK_GLSL } from "./glsl.js";
import { SEARCH_WGSL, SHRINK_WGSL } from "./wgsl.js";
import { runRows } from "../../runtime/gpu/rows.js";

export async function shrinkRowsGpu(context: KernelContext, input: ShrinkRowsInput): Promise<ShrunkRows> {
  const { x, z, projected, roughness, search } = input;
  const [n, m] = x.shape;
  const k = roughness.length;
  const fits = await runRows(
    within(context, 0, 0.9),
    { wgsl: SEARCH_WGSL, glsl: SEARCH_GLSL },
    {
      rows: n,
      columns: 1,
      cost: 8 * (m + k * searchCost(search)),
      inputs: { x, z, projected },
      tables: { roughness },
      outputs: { logPenalty: 1, residual: 1, freedom: 1, spread: 1 },
      integers: { m, k, count: search.count },
      floats: { lowest: search.from, spacing: search.step },
    },
  );
  const { shrunk } = await runRows(
    within(context, 0.9, 1),
    { wgsl: SHRINK_WGSL, glsl: SHRINK_GLSL },
    {
      rows: n,
      columns: k,
      cost: 16,
      inputs: { z, logPenalty: fits.logPenalty },
      tables: { roughness },
      outputs: { shrunk: k },
      integers: { k },
    },
  );
  return {
    shrunk,
    logPenalty: await download(context, fits.logPenalty),
    residual: await download(context, fits.residual),
    freedom: await download(context, fits.freedom),
    spread: await download(context, fits.spread),
  };
}

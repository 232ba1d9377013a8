import { inBlocks, type KernelContext, quietly } from "../../runtime/context.js";
import { addOuterProduct, bandMatrix } from "../band-matrix.js";
import type { RegressedRows, RegressRowsInput } from "./contract.js";
import { regressEachRow } from "../../generated/regress-rows.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

export async function regressRowsSimd(context: KernelContext, input: RegressRowsInput): Promise<RegressedRows> {
  const { x, mask, center, design, ridge, limits, withMoments } = input;
  const [n, m] = x.shape;
  const r = design.length / m;
  const pairs = (r * (r + 1)) / 2;
  // One spare place a row lets the kernel write two numbers at a time.
  const complete = bandMatrix(r, r + 1);
  await inBlocks(quietly(context), m, pairs, (from, to) => {
    for (let j = from; j < to; j++) addOuterProduct(complete, 0, design.subarray(j * r, (j + 1) * r));
  });
  const out = allocate(context, 4 * n * r);
  const moments = withMoments ? allocate(context, 4 * n * pairs) : null;
  const workload = { items: n, cost: 2 * (m + 4 * r) * (pairs + 8), scratchBytes: 8 * (3 * r + 2) * (r + 2) };
  const parameters = { x, mask, center, design, complete: complete.entries, out, moments, limits, m, r, ridge };
  await runSimd(context, regressEachRow, workload, parameters);
  return { coefficients: toTensor(context, out, [n, r]), moments: moments && toTensor(context, moments, [n, pairs]) };
}

import { factorCorner, substituteRows } from "../../generated/triangular.js";
import type { KernelContext } from "../../runtime/context.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { bandRow } from "../band-matrix.js";
import type { FactorInput, SubstituteInput } from "./contract.js";

/** So many rows of the factor stay in the cache while all the rows below pass over them. */
const PANEL = 32;

export async function factorDenseSimd(context: KernelContext, { matrix, floor }: FactorInput): Promise<Float64Array> {
  const { size, width, entries } = matrix;
  const factor = allocate(context, entries.byteLength);
  factor.float64().set(entries);
  for (let left = 0; left < size; left += PANEL) {
    const right = Math.min(size, left + PANEL);
    const panel = { factor, width, left, right };
    await runSimd(context, factorCorner, { items: 1, cost: 4 * PANEL ** 2 * right }, { ...panel, floor });
    if (right === size) break;
    const below = { rows: factor, start: bandRow(right, width), stride: width - 1, count: size - right };
    const workload = { items: Math.ceil(below.count / 4), cost: 24 * PANEL * right };
    await runSimd(context, substituteRows, workload, { ...panel, ...below });
  }
  return factor.detach(Float64Array);
}

export async function substituteSimd(context: KernelContext, input: SubstituteInput): Promise<Float64Array> {
  const { size, width, entries: factor } = input.factor;
  const rows = allocate(context, input.rows.byteLength);
  rows.float64().set(input.rows);
  const count = input.rows.length / size;
  const parameters = { factor, width, left: 0, right: size, rows, start: 0, stride: size, count };
  await runSimd(context, substituteRows, { items: Math.ceil(count / 4), cost: 16 * factor.length }, parameters);
  return rows.detach(Float64Array);
}

import { assignRows } from "../../generated/assign.js";
import type { KernelContext } from "../../runtime/context.js";
import { Block } from "../../runtime/wasm/heap.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { nearestSimd } from "../nearest/simd.js";
import type { Nearest } from "../top-k.js";
import { asNearest } from "./as-nearest.js";
import type { AssignInput } from "./contract.js";

export async function assignSimd(context: KernelContext, input: AssignInput): Promise<Nearest> {
  const { x, centers, memory, withDistances } = input;
  const [n, m] = x.shape;
  const k = centers.length / m;
  // The bounds would outweigh the curves.
  if (k > m) return nearestSimd(context, asNearest(context, input));
  const known = memory.bounds?.centers.length === centers.length ? memory.bounds : undefined;
  if (!known) memory.bounds?.block.dispose();
  const bounds = known?.block ?? new Block(context.caller, 4 * n * (k + 2));
  memory.bounds = { centers, block: bounds };
  const drifts = known && new Float32Array(k);
  if (drifts) centers.forEach((value, at) => (drifts[Math.floor(at / m)] += (value - known.centers[at]) ** 2));
  const [rows, distances] = [allocate(context, 4 * n), withDistances ? allocate(context, 8 * n) : undefined];
  await runSimd(
    context,
    assignRows,
    { items: n, cost: 2 * k * m },
    { x, centers, drifts: drifts?.map(Math.sqrt), bounds, rows, distances, n, m, k },
  );
  return { rows: rows.detach(Int32Array), distances: distances?.detach(Float64Array) ?? new Float64Array() };
}

import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { screenRows } from "../../generated/stage.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, blockOf } from "../../runtime/wasm/tensors.js";

/**
 * Saves the host from reading every entry of a result in search of a few. Gives, for each row, a span `[first, end)`
 * that holds all entries outside `[floors[row], ceiling]`: the whole row, unless a SIMD kernel can narrow it in place.
 */
export async function screen(
  context: KernelContext,
  { x, floors, ceiling }: { x: Tensor2D; floors: Float32Array; ceiling: number },
): Promise<Int32Array> {
  const [n, m] = x.shape;
  if (!blockOf(x)) return Int32Array.from({ length: 2 * n }, (_, at) => (at % 2) * m);
  const out = allocate(context, 8 * n);
  await runSimd(context, screenRows, { items: n, cost: 4 * m }, { x, floors, out, m, ceiling });
  return out.int32().slice();
}

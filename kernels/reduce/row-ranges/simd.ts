import type { Tensor2D } from "@tensorflow/tfjs-core";
import { rowExtremes } from "../../generated/extremes.js";
import type { KernelContext } from "../../runtime/context.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

export async function rowRangesSimd(context: KernelContext, { x }: { x: Tensor2D }): Promise<Float32Array> {
  const [n, m] = x.shape;
  const out = allocate(context, 24 * n);
  await runSimd(context, rowExtremes, { items: n, cost: 3 * m }, { x, out, m });
  const found = out.detach(Float64Array);
  const ranges = new Float32Array(2 * n);
  for (let i = 0; i < n; i++) {
    const hasNaN = found[3 * i + 2] !== 0;
    ranges[2 * i] = hasNaN ? NaN : found[3 * i];
    ranges[2 * i + 1] = hasNaN ? NaN : found[3 * i + 1];
  }
  return ranges;
}

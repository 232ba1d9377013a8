import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { downloadRows } from "../../runtime/transfer.js";

export async function rowRangesCpu(context: KernelContext, { x }: { x: Tensor2D }): Promise<Float32Array> {
  const [n, m] = x.shape;
  const ranges = new Float32Array(2 * n);
  await downloadRows(context, x, (values, from, to) => {
    for (let i = from; i < to; i++) {
      const row = values.subarray(i * m, (i + 1) * m);
      ranges[2 * i] = row.reduce((low, value) => Math.min(low, value));
      ranges[2 * i + 1] = row.reduce((high, value) => Math.max(high, value));
    }
  });
  return ranges;
}

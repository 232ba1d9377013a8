import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { AffineInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { download, uploadRows } from "../../runtime/transfer.js";

export async function affineCpu(context: KernelContext, input: AffineInput): Promise<Tensor2D> {
  const { x, rowScale, rowShift, columnShift, columnScale } = input;
  const m = x.shape[1];
  const values = await download(context, x);
  const mask = input.mask ? await download(context, input.mask) : undefined;
  return uploadRows(context, x.shape, (result, from, to) => {
    for (let i = from; i < to; i++) {
      for (let j = 0; j < m; j++) {
        const shifted = (rowScale?.[i] ?? 1) * values[i * m + j] + ((rowShift?.[i] ?? 0) + (columnShift?.[j] ?? 0));
        result[i * m + j] = shifted * (columnScale?.[j] ?? 1) * (mask?.[i * m + j] ?? 1);
      }
    }
  });
}

import { add, mul, type Tensor2D, tensor2d } from "@tensorflow/tfjs-core";
import type { AffineInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { itemsPerBlock, rowsOf, stackRows } from "../../runtime/portable.js";

export function affinePortable(context: KernelContext, input: AffineInput): Promise<Tensor2D> {
  const { x, mask, rowScale, rowShift, columnShift, columnScale } = input;
  const [n, m] = x.shape;
  return stackRows(context, n, itemsPerBlock(context, m, 100 * m), (from, to) => {
    const byRow = (values?: Float32Array): Tensor2D | undefined =>
      values && tensor2d(values.slice(from, to), [to - from, 1]);
    const scaled = mul(rowsOf(x, from, to), byRow(rowScale) ?? 1);
    const result = mul<Tensor2D>(add(scaled, add(byRow(rowShift) ?? 0, columnShift ?? 0)), columnScale ?? 1);
    return mask ? mul(result, rowsOf(mask, from, to)) : result;
  });
}

import { gather, mul, reshape, sum, tensor1d, type Tensor2D, tensor2d } from "@tensorflow/tfjs-core";
import type { BandedInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { itemsPerBlock, rowsOf, stackRows, stock } from "../../runtime/portable.js";

export async function bandedPortable(context: KernelContext, { x, operator }: BandedInput): Promise<Tensor2D> {
  const { width, starts } = operator;
  const terms = starts.length * width;
  const places = Int32Array.from({ length: terms }, (_, at) => starts[Math.floor(at / width)] + (at % width));
  const columns = stock(context, () => tensor1d(places, "int32"));
  const weights = stock(context, () => tensor2d(Float32Array.from(operator.weights), [starts.length, width]));
  const step = itemsPerBlock(context, Math.max(terms, x.shape[1]), 40 * terms);
  const result = await stackRows(context, x.shape[0], step, (from, to) => {
    const windows = reshape(gather(rowsOf(x, from, to), columns, 1), [to - from, starts.length, width]);
    return sum(mul(windows, weights), 2);
  });
  columns.dispose();
  weights.dispose();
  return result;
}

import { gather, type Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { TakeRowsInput } from "./contract.js";
import { itemsPerBlock, stackRows } from "../../runtime/portable.js";

export function takeRowsPortable(context: KernelContext, { x, rows }: TakeRowsInput): Promise<Tensor2D> {
  const m = x.shape[1];
  return stackRows(context, rows.length, itemsPerBlock(context, m, 40 * m), (from, to) =>
    gather(x, rows.slice(from, to)),
  );
}

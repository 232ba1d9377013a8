import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { uploadRows } from "../../runtime/transfer.js";
import type { UnpackMaskInput } from "./contract.js";

/** The runtime's own conversion is as fast as a vector loop. */
export function unpackMaskCpu(context: KernelContext, { observed, columns }: UnpackMaskInput): Promise<Tensor2D> {
  return uploadRows(context, [observed.length / columns, columns], (target, from, to) =>
    target.set(observed.subarray(from * columns, to * columns), from * columns),
  );
}

import type { KernelContext } from "../../runtime/context.js";
import { downloadRows } from "../../runtime/transfer.js";
import type { ReadOutInput } from "./contract.js";

export function readOutCpu(context: KernelContext, { x, offset, scale, observed, into }: ReadOutInput): Promise<void> {
  const m = x.shape[1];
  return downloadRows(context, x, (source, from, to) => {
    for (let i = from; i < to; i++) {
      for (let at = i * m, end = at + m; at < end; at++) {
        into[at] = observed && !observed[at] ? NaN : offset[i] + scale[i] * source[at];
      }
    }
  });
}

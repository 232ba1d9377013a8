import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { HostMatrix } from "../../runtime/host-matrix.js";
import { valuesOf } from "../../runtime/precision.js";
import type { WidenInput } from "./contract.js";

export async function widenCpu(context: KernelContext, { x, scaling, observed }: WidenInput): Promise<HostMatrix> {
  const [n, m] = x.shape;
  const values = await valuesOf(context, x);
  const result = new Float64Array(n * m);
  await inBlocks(context, n, m, (from, to) => {
    for (let i = from; i < to; i++) {
      const [offset, scale] = scaling ? [scaling.offset[i], scaling.scale[i]] : [-0, 1];
      for (let at = i * m; at < (i + 1) * m; at++) {
        result[at] = observed && !observed[at] ? NaN : offset + scale * values[at];
      }
    }
  });
  return context.own(HostMatrix.over(result, m));
}

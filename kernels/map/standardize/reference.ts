import type { KernelContext } from "../../runtime/context.js";
import type { HostMatrix } from "../../runtime/host-matrix.js";
import { fillMatrix } from "../../runtime/precision.js";
import type { StandardizeInput } from "./contract.js";

export function standardizeCpu(context: KernelContext, input: StandardizeInput): Promise<HostMatrix> {
  const { x, centers, groups, factors, squared } = input;
  const m = x.columns;
  return fillMatrix(context, [x, x.shape], 4 * m, (out, from, to) => {
    const values = x.peek();
    for (let i = from; i < to; i++) {
      const center = (groups?.[i] ?? 0) * m;
      for (let j = 0; j < m; j++) {
        const value = (values[i * m + j] - (centers?.[center + j] ?? 0)) * (factors?.[j] ?? 1) || 0;
        out[i * m + j] = squared ? value * value : value;
      }
    }
  }) as Promise<HostMatrix>;
}

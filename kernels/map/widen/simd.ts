import { widenRows } from "../../generated/widen.js";
import type { KernelContext } from "../../runtime/context.js";
import type { HostMatrix } from "../../runtime/host-matrix.js";
import { allocateMatrix, instanceFor } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import type { WidenInput } from "./contract.js";

export async function widenSimd(context: KernelContext, { x, scaling, observed }: WidenInput): Promise<HostMatrix> {
  const [n, m] = x.shape;
  const out = allocateMatrix(context, [n, m]);
  const parameters = {
    x,
    offsets: scaling?.offset,
    scales: scaling?.scale,
    observed,
    out,
    firstRow: 0,
    m,
    narrow: false,
  };
  await runSimd(context, instanceFor(x, widenRows), { items: n, cost: 12 * m }, parameters);
  return out;
}

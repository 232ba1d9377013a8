import { standardizeRows } from "../../generated/standardize.js";
import type { KernelContext } from "../../runtime/context.js";
import type { HostMatrix } from "../../runtime/host-matrix.js";
import { allocateMatrix } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import type { StandardizeInput } from "./contract.js";

export async function standardizeSimd(context: KernelContext, input: StandardizeInput): Promise<HostMatrix> {
  const { x, centers, groups, factors, squared = false } = input;
  const [n, m] = x.shape;
  const out = allocateMatrix(context, x.shape);
  await runSimd(context, standardizeRows, { items: n, cost: 20 * m }, { x, centers, groups, factors, out, m, squared });
  return out;
}

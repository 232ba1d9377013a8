import { screenRows } from "../../generated/screen.js";
import type { KernelContext } from "../../runtime/context.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import type { ScreenInput } from "./contract.js";

export async function screenSimd(context: KernelContext, { x, floors, ceiling }: ScreenInput): Promise<Int32Array> {
  const [n, m] = x.shape;
  const out = allocate(context, 8 * n);
  await runSimd(context, screenRows, { items: n, cost: 4 * m }, { x, floors, out, m, ceiling });
  return out.detach(Int32Array);
}

import { placeColumns } from "../../generated/place.js";
import type { KernelContext } from "../../runtime/context.js";
import { allocateMatrix } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import type { PlaceInput, Places } from "./contract.js";

export async function placeSimd(context: KernelContext, input: PlaceInput): Promise<Places> {
  const [[n, m], [, count]] = [input.x.shape, input.sorted.shape];
  const places = { below: allocateMatrix(context, [n, m]), above: allocateMatrix(context, [n, m]) };
  await runSimd(context, placeColumns, { items: m, cost: 200 * n }, { ...input, ...places, n, m, count });
  return places;
}

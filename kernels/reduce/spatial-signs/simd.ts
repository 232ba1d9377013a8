import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { SpatialSignsInput } from "./contract.js";
import { signRows } from "../../generated/spatial-signs.js";
import { simdTensor } from "../../runtime/wasm/run.js";

export function spatialSignsSimd(context: KernelContext, { x }: SpatialSignsInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  return simdTensor(context, signRows, [n, m], { items: n, cost: 8 * n * m, scratchBytes: 4 * (m + 4) }, { x, n, m });
}

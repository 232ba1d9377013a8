import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, within } from "../../runtime/context.js";
import { defineDualKernel } from "../../runtime/precision.js";
import type { SlopesInput } from "./contract.js";
import { slopesGpu } from "./gpu.js";
import { slopesCpu } from "./reference.js";
import { slopesSimd } from "./simd.js";

/** The shader takes one derivative. */
async function repeatedSlopesGpu(context: KernelContext, { order = 1, ...input }: SlopesInput): Promise<Tensor2D> {
  let { x } = input;
  for (let pass = 0; pass < order; pass++) {
    const before = x;
    x = await slopesGpu(within(context, pass / order, (pass + 1) / order), { ...input, x });
    if (pass > 0) before.dispose();
  }
  return x;
}

/**
 * Three-point derivatives for uneven spacing, one-sided at a row's ends. Two values give their slope, and one gives a
 * gap. A float64 result that overflows is infinite, never NaN.
 */
export const slopes = defineDualKernel("slopes", { cpu: slopesCpu, simd: slopesSimd, gpu: repeatedSlopesGpu });

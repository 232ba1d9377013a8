import type { KernelContext } from "../../runtime/context.js";
import type { NormalizeInput, Normalized } from "./contract.js";
import { normalizeCpu } from "./reference.js";
import { normalizeSimd } from "./simd.js";

/** Uploads `(x - shift) * factor`, worked out in float64 and rounded once, with 0 for NaN. */
export function normalize(context: KernelContext, input: NormalizeInput): Promise<Normalized> {
  return context.family === "simd" && input.x.columns >= 4
    ? normalizeSimd(context, input)
    : normalizeCpu(context, input);
}

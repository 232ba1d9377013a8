import { findBackendFactory, getKernelsForBackend, registerBackend, registerKernel } from "@tensorflow/tfjs-core";
import { rowExtremes } from "../../generated/extremes.js";
import { stockMatmulReplacement } from "../../product/matmul/stock-replacement.js";
import { loadModule } from "./module.js";
import { SimdBackend } from "./tensors.js";

/** Below the CPU backend's, so that registering ours never changes what TensorFlow.js picks for the host. */
const PRIORITY = 0;

export async function registerSimdBackend(): Promise<void> {
  // Loaded now, because `curves` is synchronous and uses it.
  await loadModule(rowExtremes.source);
  const replace = await stockMatmulReplacement();
  if (findBackendFactory("simd")) return;
  for (const kernel of getKernelsForBackend("cpu")) registerKernel({ ...replace(kernel), backendName: "simd" });
  registerBackend("simd", () => new SimdBackend(), PRIORITY);
}

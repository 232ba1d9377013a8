import { addonStatus } from "#addon";
import { hasRelaxedSimd } from "./features.js";
import { threadCount } from "./pool.js";

const SET_NAMES: Record<string, string> = { avx512: "AVX-512", avx2: "AVX2", neon: "NEON" };

/** Which vectors the `simd` backend runs on, and in Node why not the native ones. */
export function describeVectors(): string {
  const count = threadCount();
  const wasm = `WebAssembly ${hasRelaxedSimd() ? "relaxed SIMD" : "SIMD"} on ${count === 1 ? "one thread" : `${count} threads`}`;
  const status = addonStatus();
  if (status.addon) return `native ${SET_NAMES[status.set]} and ${wasm}`;
  return status.reason ? `${wasm} (not native: ${status.reason})` : wasm;
}

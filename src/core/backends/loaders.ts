import { MathBackendCPU } from "@tensorflow/tfjs-backend-cpu";
import { backend } from "@tensorflow/tfjs-core";
import { registerSimdBackend } from "../../../kernels/runtime/wasm/backend.js";
import { hasRelaxedSimd, hasWasmSimd } from "../../../kernels/runtime/wasm/features.js";
import { threadCount } from "../../../kernels/runtime/wasm/pool.js";
import { tensorflowLoader, webglLoader, webgpuLoader } from "./device-loaders.js";

/** The backends that tensorfda can start. */
export type BackendName = "webgpu" | "webgl" | "simd" | "cpu" | "tensorflow";

export const BACKEND_NAMES: readonly BackendName[] = ["webgpu", "webgl", "simd", "cpu", "tensorflow"];

export interface BackendLoader {
  /** Says cheaply what the backend would run on, or throws the reason why it cannot run. */
  probe(): Promise<{ detail: string; emulated?: boolean }>;
  /** Loads the backend and registers it with TensorFlow.js, without making it active. Safe to repeat. */
  register(): Promise<void>;
}

export const LOADERS: Record<BackendName, BackendLoader> = {
  webgpu: webgpuLoader,
  webgl: webglLoader,
  tensorflow: tensorflowLoader,
  simd: {
    async probe() {
      if (!hasWasmSimd()) throw new Error("this runtime has no WebAssembly SIMD");
      const threads = threadCount();
      const instructions = hasRelaxedSimd() ? "relaxed SIMD" : "SIMD";
      return { detail: `WebAssembly ${instructions} on ${threads === 1 ? "one thread" : `${threads} threads`}` };
    },
    register: registerSimdBackend,
  },
  cpu: {
    probe: async () => ({ detail: "plain JavaScript" }),
    // Importing the package has registered it.
    register: async () => undefined,
  },
};

/** In Node, the first write to a CPU backend prints an advertisement, and there is no setting against it. */
export function silenceBanner(): void {
  const active = backend();
  if (active instanceof MathBackendCPU) Object.assign(active, { firstUse: false });
}

import { MathBackendCPU } from "@tensorflow/tfjs-backend-cpu";
import { backend, engine, env, findBackendFactory, registerBackend } from "@tensorflow/tfjs-core";
import { findGpu, findTensorflow } from "#native";
import { describeAdapter, describeRenderer } from "../../../kernels/runtime/gpu/adapters.js";
import { registerSimdBackend } from "../../../kernels/runtime/wasm/backend.js";
import { describeVectors } from "../../../kernels/runtime/wasm/describe.js";
import { hasWasmSimd } from "../../../kernels/runtime/wasm/features.js";

/** The backends that tensorfda can start. */
export type BackendName = "webgpu" | "webgl" | "simd" | "cpu" | "tensorflow";

export const BACKEND_NAMES: readonly BackendName[] = ["webgpu", "webgl", "simd", "cpu", "tensorflow"];

interface BackendLoader {
  /** Says cheaply what the backend would run on, or throws the reason why it cannot run. */
  probe(): Promise<{ detail: string; emulated?: boolean }>;
  /** Loads the backend and registers it with TensorFlow.js, without making it active. Safe to repeat. */
  register(): Promise<void>;
}

async function requestAdapter(gpu: GPU): Promise<GPUAdapter> {
  const adapter = await gpu.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) throw new Error("there is no WebGPU adapter");
  return adapter;
}

const webgpuLoader: BackendLoader = {
  async probe() {
    const source = await findGpu();
    if (source.software) return { detail: source.software, emulated: true };
    return describeAdapter((await requestAdapter(await source.open())).info);
  },
  async register() {
    const gpu = await (await findGpu()).open();
    const { WebGPUBackend } = await import("@tensorflow/tfjs-backend-webgpu");
    // The package registers itself only where `navigator.gpu` existed when it was first imported.
    if (findBackendFactory("webgpu")) return;
    const scope = globalThis as { navigator?: { userAgent: string; gpu?: GPU } };
    (scope.navigator ??= { userAgent: "Node.js" }).gpu ??= gpu;
    const start = async (): Promise<InstanceType<typeof WebGPUBackend>> => {
      const adapter = await requestAdapter(gpu);
      const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
      const device = await adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
      return new WebGPUBackend(device, adapter.info);
    };
    registerBackend("webgpu", start, 0);
  },
};

function createWebglContext(): WebGL2RenderingContext | null {
  if (typeof document !== "undefined") return document.createElement("canvas").getContext("webgl2");
  if (typeof OffscreenCanvas !== "undefined") return new OffscreenCanvas(1, 1).getContext("webgl2");
  throw new Error("it runs only in a browser");
}

const webglLoader: BackendLoader = {
  async probe() {
    const gl = createWebglContext();
    if (!gl) throw new Error("this browser has no WebGL 2");
    try {
      if (!gl.getExtension("EXT_color_buffer_float")) throw new Error("this device cannot render to float32 textures");
      return describeRenderer(gl);
    } finally {
      // A page may hold only a few contexts.
      gl.getExtension("WEBGL_lose_context")?.loseContext();
    }
  },
  async register() {
    await import("@tensorflow/tfjs-backend-webgl");
    // `auto` has passed over a software renderer by now, so this one was asked for.
    env().set("SOFTWARE_WEBGL_ENABLED", true);
  },
};

const tensorflowLoader: BackendLoader = {
  async probe() {
    findTensorflow();
    return { detail: "the TensorFlow C library, through @tensorflow/tfjs-node" };
  },
  async register() {
    findTensorflow()();
    if (hasWasmSimd()) await registerSimdBackend();
  },
};

export const LOADERS: Record<BackendName, BackendLoader> = {
  webgpu: webgpuLoader,
  webgl: webglLoader,
  tensorflow: tensorflowLoader,
  simd: {
    async probe() {
      if (!hasWasmSimd()) throw new Error("this runtime has no WebAssembly SIMD");
      return { detail: describeVectors() };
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
  for (const used of [backend(), engine().findBackend("simd")]) {
    if (used instanceof MathBackendCPU) Object.assign(used, { firstUse: false });
  }
}

import { createRequire } from "node:module";
import util from "node:util";
import { isMainThread } from "node:worker_threads";
import { findBackendFactory } from "@tensorflow/tfjs-core";
import type { GpuSource } from "./native.browser.js";
import { findSwiftShader, hasVulkanDriver, loadVulkan, withDriver } from "./vulkan.node.js";

/** Optional packages are named by variables, so that bundlers do not look for them. */
const DAWN = "webgpu";
const TENSORFLOW = ["@tensorflow/tfjs-node-gpu", "@tensorflow/tfjs-node"];

function isInstalled(name: string): boolean {
  try {
    return Boolean(createRequire(import.meta.url).resolve(name));
  } catch {
    return false;
  }
}

function notInstalled(name: string): Error {
  return new Error(`the optional package ${name} is not installed; run npm install ${name}`);
}

/** WebGPU that the runtime or the host program provides. */
function runtimeGpu(): GPU | undefined {
  return (globalThis.navigator as Partial<Navigator> | undefined)?.gpu;
}

async function startDawn(): Promise<GPU> {
  const dawn = (await import(/* @vite-ignore */ /* webpackIgnore: true */ DAWN)) as typeof import("webgpu");
  // TensorFlow.js and our kernels use WebGPU's classes and flags as globals, as in a browser.
  Object.assign(globalThis, dawn.globals);
  // Dawn then clears workgroup memory with a loop. SwiftShader takes seconds to compile the alternative.
  return dawn.create(["disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension"]);
}

/** Starts Dawn on the system's drivers, or on the one in `manifest`. */
function startOnDriver(manifest?: string): Promise<{ gpu: GPU; hasAdapter: boolean }> {
  return withDriver(manifest, async () => {
    const gpu = await startDawn();
    // The first request reads the environment.
    return { gpu, hasAdapter: (await gpu.requestAdapter()) !== null };
  });
}

async function startSwiftShader(manifest: string): Promise<GPU> {
  if (!loadVulkan()) throw new Error("there is no Vulkan loader; install libvulkan1");
  return (await startOnDriver(manifest)).gpu;
}

async function searchForGpu(): Promise<GpuSource> {
  if (!isInstalled(DAWN)) throw notInstalled(DAWN);
  // Dawn prints warnings when it finds no Vulkan, so on Linux it starts only where it may succeed.
  if (process.platform !== "linux" || (hasVulkanDriver() && loadVulkan())) {
    const { gpu, hasAdapter } = await startOnDriver();
    if (hasAdapter) return { open: async () => gpu };
  }
  const manifest = findSwiftShader();
  if (!manifest) throw new Error("no GPU was found; on Linux, WebGPU needs a Vulkan driver and libvulkan1");
  let started: Promise<GPU> | undefined;
  return { software: "Chromium's SwiftShader", open: () => (started ??= startSwiftShader(manifest)) };
}

// Dawn lives only as long as its GPU object is referred to.
let found: Promise<GpuSource> | undefined;

export async function findGpu(): Promise<GpuSource> {
  const gpu = runtimeGpu();
  return gpu ? { open: async () => gpu } : (found ??= searchForGpu());
}

/** Why `auto` must not start WebGPU here, if so. */
export function gpuHazard(): string | undefined {
  if (isMainThread || runtimeGpu()) return undefined;
  return "this is a worker thread, and Dawn aborts the whole process if one is terminated while it runs";
}

/** Returns the function that loads TensorFlow's C library. */
export function findTensorflow(): () => void {
  const installed = TENSORFLOW.filter(isInstalled);
  if (installed.length === 0) throw notInstalled(TENSORFLOW[1]);
  if (!("isNullOrUndefined" in util)) {
    const cause = `${installed[0]} calls util.isNullOrUndefined, which Node 23 removed`;
    throw new Error(`${cause}, and this is Node ${process.versions.node}; use Node 20 or 22, or the simd backend`);
  }
  return () => {
    // Otherwise the native library announces itself on the terminal.
    process.env.TF_CPP_MIN_LOG_LEVEL ??= "2";
    // Both register the same backend, and the host program may have loaded its choice already.
    if (!findBackendFactory("tensorflow")) createRequire(import.meta.url)(installed[0]);
  };
}

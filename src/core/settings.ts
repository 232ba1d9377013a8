import { spareLimits } from "../../kernels/runtime/gpu/pool.js";
import { trimUploads } from "../../kernels/runtime/gpu/uploads.js";
import { limitThreads } from "../../kernels/runtime/wasm/pool.js";
import { readOptions } from "./options.js";

/** Limits on what tensorfda may use. */
export interface Settings {
  /** Bytes of working memory for one call, beyond its inputs and its result. Default 256 MiB. */
  memoryBudget?: number;
  /** Bytes of uploaded curves that a GPU keeps for later calls, and as many of buffers to reuse. Default 512 MiB. */
  gpuCacheBudget?: number;
  /** The most threads for the `simd` backend, the calling one included. Default: one a core, up to 16. */
  threads?: number;
}

export const settings = { memoryBudget: 256 * 2 ** 20 };

/** Changes the given limits for all later calls. */
export function configure(options: Settings): void {
  const read = readOptions("configure", options, ["memoryBudget", "gpuCacheBudget", "threads"]);
  const memoryBudget = read.number("memoryBudget", { min: 2 ** 16 });
  const gpuCacheBudget = read.number("gpuCacheBudget", { min: 0 });
  const threads = read.integer("threads", { min: 1 });
  if (memoryBudget !== undefined) settings.memoryBudget = memoryBudget;
  spareLimits.bytes = gpuCacheBudget ?? spareLimits.bytes;
  trimUploads();
  if (threads !== undefined) limitThreads(threads);
}

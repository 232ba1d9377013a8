import { limitThreads } from "../../kernels/runtime/wasm/pool.js";
import { readOptions } from "./options.js";

/** Limits on what tensorfda may use. */
export interface Settings {
  /** Bytes of working memory for one call, beyond its inputs and its result. Default 256 MiB. */
  memoryBudget?: number;
  /** The most threads for the `simd` backend, the calling one included. Default: one a core, up to 16. */
  threads?: number;
}

export const settings = { memoryBudget: 256 * 2 ** 20 };

/** Changes the given limits for all later calls. */
export function configure(options: Settings): void {
  const read = readOptions("configure", options, ["memoryBudget", "threads"]);
  const memoryBudget = read.number("memoryBudget", { min: 2 ** 16 });
  const threads = read.integer("threads", { min: 1 });
  if (memoryBudget !== undefined) settings.memoryBudget = memoryBudget;
  if (threads !== undefined) limitThreads(threads);
}

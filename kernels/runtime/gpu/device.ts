import type { KernelBackend, Tensor } from "@tensorflow/tfjs-core";
import type { Resource } from "../context.js";
import type { Pacer } from "./pacer.js";
import type { Pool } from "./pool.js";

/** What an array on the device holds, by its name in GLSL. */
export type Element = "float" | "int" | "ivec2" | "vec4" | "ivec4";

/** The 32-bit words in one element. */
export const WORDS: Record<Element, number> = { float: 1, int: 1, ivec2: 2, vec4: 4, ivec4: 4 };

/** A hold on a WebGPU buffer or a WebGL texture, which is freed with its last holder. Disposing it twice is harmless. */
export class DeviceArray<Handle = unknown> implements Resource {
  #memory: { holders: number; free?: () => void };
  #disposed = false;

  constructor(
    readonly handle: Handle,
    readonly element: Element,
    readonly length: number,
    free?: () => void,
  ) {
    this.#memory = { holders: 1, free };
  }

  get bytes(): number {
    return 4 * WORDS[this.element] * this.length;
  }

  get holders(): number {
    return this.#memory.holders;
  }

  /** Another hold on the same memory, to be disposed separately. */
  share(): DeviceArray<Handle> {
    const other = new DeviceArray(this.handle, this.element, this.length);
    other.#memory = this.#memory;
    this.#memory.holders++;
    return other;
  }

  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    if (--this.#memory.holders === 0) this.#memory.free?.();
  }
}

/** Words that were read back, valid until they are disposed. */
export interface Mapped extends Resource {
  words: Int32Array;
}

/** WGSL with its arrays. Its function `run` is called once for each of `rows` by `columns` items. */
export interface Launch {
  source: string;
  rows: number;
  columns: number;
  /** Roughly how many operations one item takes. */
  cost: number;
  inputs: Record<string, DeviceArray | null>;
  outputs: Record<string, DeviceArray>;
  integers?: Record<string, number>;
  floats?: Record<string, number>;
  /** WebGPU only: each item is a workgroup of this many threads. */
  lanes?: number;
  /** WebGPU only: the most rows in one dispatch. */
  rowsAtOnce?: number;
  /** WebGPU only: float inputs that the shader reads as `vec4f`. */
  vectors?: readonly string[];
}

/** A launch that is ready to run, as a grid of cells that may be dispatched in any rectangles of whole or part rows. */
export interface PreparedLaunch {
  rows: number;
  columns: number;
  /** The most cells in one dispatch. */
  limit: number;
  /** Only inside `submit`. */
  dispatch(span: Span): void;
}

/** Whole rows, or a part of one row. */
export interface Span {
  row: number;
  rows: number;
  column: number;
  columns: number;
}

/**
 * What the kernels need of WebGPU or WebGL, on the device of one TensorFlow.js backend. Each method does its work on
 * the device before its first `await`, or all after it, so that concurrent calls cannot disturb each other. A failure
 * rejects the very call that caused it.
 */
export interface Device {
  readonly backend: KernelBackend;
  readonly emulated: boolean;
  /** The most words in one array. */
  readonly capacity: number;
  /** Why the device no longer works, if so. */
  readonly lost: string | undefined;
  /** The most words in one `read`. */
  readonly longestRead: number;
  readonly pacer: Pacer;
  /** Arrays that no one holds. */
  readonly pool: Pool<DeviceArray>;
  /** New memory, all zeros. */
  create(element: Element, length: number): Promise<DeviceArray>;
  prepare(launch: Launch): Promise<PreparedLaunch>;
  /** Sends all that `record` writes, clears and dispatches as one submission, with one check for errors. */
  submit(record: () => void): Promise<void>;
  /** Only inside `submit`, into an array that it has not used yet. `offset` is a multiple of `TRANSFER_WORDS`. */
  write(array: DeviceArray, offset: number, values: Float32Array | Int32Array): void;
  /** Only inside `submit`. Makes a used array fit to be an output. */
  clear(array: DeviceArray): void;
  read(array: DeviceArray, offset: number, words: number): Promise<Mapped>;
  /** Resolves when all that has been dispatched is done, or the device is lost. */
  finished(): Promise<void>;
  /** The backend's record of a tensor. `values` is its copy on the host. */
  recordOf(tensor: Tensor): { values?: unknown };
  /** Whether the tensor's values are on the device. */
  holds(tensor: Tensor): boolean;
  /** The values of a tensor that the device holds. Disposing the view leaves the tensor alone. */
  view(tensor: Tensor): Promise<DeviceArray>;
  /** Makes the array the tensor's storage. The tensor has a hold of its own. */
  attach(tensor: Tensor, array: DeviceArray): void;
}

/** Words copied to or from the device between two checkpoints. */
export const TRANSFER_WORDS = 2 ** 22;

/** The most dispatches in one submission. */
export const MAX_DISPATCHES = 256;

/** The device of each backend that has run one of our shaders. */
export const devices = new WeakMap<KernelBackend, Device>();

/** Limits below the device's own, so that tests can reach them with small data. */
export const lowerLimits = { capacity: Infinity, dispatchCost: Infinity, threadCost: Infinity, workgroups: Infinity };

/** What has happened on the device so far, for tests and benchmarks. */
export const gpuCounts = {
  compilations: 0,
  dispatches: 0,
  submissions: 0,
  /** The estimated cost of all that was submitted. */
  operations: 0,
  /** Tensors that went to the device, and arrays that came back. Tables of weights count only as bytes. */
  uploads: 0,
  downloads: 0,
  bytesUploaded: 0,
  bytesDownloaded: 0,
  /** Of all arrays outside the pool; `bytesCached` of them are cached uploads. */
  bytesHeld: 0,
  bytesCached: 0,
  peakBytesHeld: 0,
};

/** A failure is not kept, so the next call tries again. */
export function compileOnce<T>(cache: Map<string, Promise<T>>, key: string, compile: () => Promise<T>): Promise<T> {
  let program = cache.get(key);
  if (!program) {
    gpuCounts.compilations++;
    cache.set(key, (program = compile()));
    program.catch(() => cache.delete(key));
  }
  return program;
}

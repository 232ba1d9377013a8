import type { KernelFamily } from "../../kernels/runtime/context.js";
import { formatBytes, TensorFdaError } from "../../kernels/runtime/error.js";
import { addExpense, type Expense, expenseBetween, expenseSoFar, recorders } from "../../kernels/runtime/recording.js";
import { show } from "./options.js";
import { formatTable } from "./text-table.js";

/** All the runs of one kernel in one place. */
export interface KernelProfile {
  /** The kernel's name, as docs/backends.md lists it. */
  kernel: string;
  /** Whose code ran it. `tensorflow` stands for stock operations on any TensorFlow.js backend. */
  backend: "webgpu" | "webgl" | "simd" | "cpu" | "tensorflow";
  /** How often it ran. */
  calls: number;
  /** Milliseconds in all, transfers included, but not the kernels that it called. */
  ms: number;
  /** Bytes that it sent to the GPU. */
  bytesUploaded: number;
  /** Bytes that it read from the GPU. */
  bytesDownloaded: number;
}

/** Where the time of some work went. It prints as a table. */
export class Profile<T = unknown> {
  /** What the profiled function returned. */
  readonly result: T;
  /** The kernels that ran, in the order in which each first ended. */
  readonly kernels: KernelProfile[];
  /** Milliseconds from start to end, in kernels and outside them. */
  readonly ms: number;
  /** All bytes sent to the GPU. */
  readonly bytesUploaded: number;
  /** All bytes read from the GPU, results included. */
  readonly bytesDownloaded: number;

  /** @internal */
  constructor(result: T, kernels: KernelProfile[], total: Expense) {
    this.result = result;
    this.kernels = kernels;
    this.ms = total.ms;
    this.bytesUploaded = total.bytesUploaded;
    this.bytesDownloaded = total.bytesDownloaded;
  }

  /** A line for each kernel, one for the work outside kernels, and the total. */
  toString(): string {
    const inKernels = { ms: 0, bytesUploaded: 0, bytesDownloaded: 0 };
    for (const kernel of this.kernels) addExpense(inKernels, kernel);
    const usedGpu = this.bytesUploaded + this.bytesDownloaded > 0;
    const figures = ({ ms, bytesUploaded, bytesDownloaded }: Expense): (number | string)[] => [
      Math.max(0, Math.round(10 * ms) / 10),
      ...(usedGpu ? [bytesUploaded, bytesDownloaded].map((bytes) => (bytes > 0 ? formatBytes(bytes) : "")) : []),
    ];
    const header = ["kernel", "backend", "calls", "ms", ...(usedGpu ? ["to GPU", "from GPU"] : [])];
    const rows = [
      ...this.kernels.map((row) => [row.kernel, row.backend, row.calls, ...figures(row)]),
      ["outside kernels", "", "", ...figures(expenseBetween(inKernels, this))],
      ["total", "", "", ...figures(this)],
    ];
    return formatTable(header, rows, 8);
  }

  /** The figures, without the result. */
  toJSON(): { kernels: KernelProfile[]; ms: number; bytesUploaded: number; bytesDownloaded: number } {
    const { kernels, ms, bytesUploaded, bytesDownloaded } = this;
    return { kernels, ms, bytesUploaded, bytesDownloaded };
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}

/**
 * Runs `work`, and tells which kernels ran where, for how long, and the bytes that went to and from a GPU. Each GPU
 * kernel is waited for, so that its time is its own. Other calls that run meanwhile are counted too.
 */
export async function profile<T>(work: () => T | Promise<T>): Promise<Profile<T>> {
  if (typeof work !== "function") {
    const problem = `expected a function, got ${show(work)}; write profile(() => ...), so that the work starts inside it`;
    throw new TensorFdaError("INVALID_INPUT", "profile", problem);
  }
  const kernels: KernelProfile[] = [];
  const record = (kernel: string, family: KernelFamily, expense: Expense): void => {
    const backend = family === "portable" ? "tensorflow" : family;
    const row = kernels.find((other) => other.kernel === kernel && other.backend === backend);
    if (!row) return void kernels.push({ kernel, backend, calls: 1, ...expense });
    row.calls++;
    addExpense(row, expense);
  };
  const start = expenseSoFar();
  recorders.add(record);
  try {
    const result = await work();
    return new Profile(result, kernels, expenseBetween(start, expenseSoFar()));
  } finally {
    recorders.delete(record);
  }
}

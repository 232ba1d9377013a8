import { engine } from "@tensorflow/tfjs-core";
import type { KernelFamily } from "./context.js";
import { devices, gpuCounts } from "./gpu/device.js";

/** The time that has passed, and the bytes that have gone to and from a GPU. */
export interface Expense {
  ms: number;
  bytesUploaded: number;
  bytesDownloaded: number;
}

/** Each is told of every kernel that ends. */
export const recorders = new Set<(kernel: string, family: KernelFamily, expense: Expense) => void>();

/** What has been put down to kernels so far. */
const charged: Expense = { ms: 0, bytesUploaded: 0, bytesDownloaded: 0 };

export function expenseSoFar(): Expense {
  return { ms: performance.now(), bytesUploaded: gpuCounts.bytesUploaded, bytesDownloaded: gpuCounts.bytesDownloaded };
}

export function addExpense(total: Expense, { ms, bytesUploaded, bytesDownloaded }: Expense): void {
  total.ms += ms;
  total.bytesUploaded += bytesUploaded;
  total.bytesDownloaded += bytesDownloaded;
}

export function expenseBetween(start: Expense, end: Expense): Expense {
  return {
    ms: end.ms - start.ms,
    bytesUploaded: end.bytesUploaded - start.bytesUploaded,
    bytesDownloaded: end.bytesDownloaded - start.bytesDownloaded,
  };
}

/** Waits for the work that is queued on a family's GPU, if it has one. */
export async function queueDrained(family: KernelFamily): Promise<void> {
  if (family === "webgpu" || family === "webgl") await devices.get(engine().registry[family])?.finished();
}

/** Runs a kernel to its end, and charges it with what no other has been charged with, such as one that it calls. */
export async function recorded<T>(kernel: string, family: KernelFamily, run: () => Promise<T>): Promise<T> {
  const start = expenseBetween(charged, expenseSoFar());
  const output = await run();
  await queueDrained(family);
  const expense = expenseBetween(start, expenseBetween(charged, expenseSoFar()));
  // Kernels of concurrent calls overlap, and the one that ends first is charged with the time that they shared.
  for (const field of ["ms", "bytesUploaded", "bytesDownloaded"] as const) expense[field] = Math.max(0, expense[field]);
  addExpense(charged, expense);
  for (const record of recorders) record(kernel, family, expense);
  return output;
}

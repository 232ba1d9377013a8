import { canShareMemory, coreCount, startThread } from "#threads";
import type { KernelContext } from "../context.js";
import { messageOf, TensorFdaError } from "../error.js";
import { wasmMemory } from "./heap.js";
import type { Code } from "./module.js";
import { FINISHED, NEXT, type Thread } from "./thread.js";

/** Work is counted in simple float operations; one thread does about 2 ** 23 of them in a millisecond. */
const CHUNK_WORK = 2 ** 21;
/** Less work than this ends before a sleeping worker wakes. */
const WORTH_WAKING = 2 ** 22;
/** Starting a worker takes tens of milliseconds, so workers start only once this much work has been asked for. */
const WORTH_STARTING = 2 ** 28;

let threadLimit = 16;
let workSoFar = 0;
let workers: Thread[] = [];
/** Set if workers cannot run here, as under a content security policy without `blob:`. */
let workersFailed = false;
let lastTaskId = 0;
let waitingTasks = 0;
const listeners = new Map<number, (error?: string) => void>();

export interface Task {
  code: Code;
  items: number;
  work: number;
  /** The arguments after `from` and `to`, for each thread. */
  valuesFor(thread: number): number[];
}

export function limitThreads(limit: number): void {
  threadLimit = limit;
}

/** The threads that large jobs use, the calling one included. */
export function threadCount(): number {
  return canShareMemory() && !workersFailed ? Math.min(threadLimit, coreCount()) : 1;
}

export function startedWorkers(): number {
  return workers.length;
}

/** How many threads will share this much work. Starts them if it is time to. */
export function threadsFor(work: number): number {
  if (work < WORTH_WAKING) return 1;
  workSoFar += work;
  const wanted = threadCount();
  try {
    while (workSoFar >= WORTH_STARTING && workers.length < wanted - 1) workers.push(startWorker());
  } catch {
    workersFailed = true;
  }
  return Math.min(wanted, workers.length + 1);
}

function startWorker(): Thread {
  const worker = startThread({
    onMessage(message) {
      const { id, error } = message as { id: number; error?: string };
      listeners.get(id)?.(error);
    },
    // A worker catches what its kernels throw, so this one never took a chunk: the others will do its share.
    onError() {
      workersFailed = true;
      workers = workers.filter((other) => other !== worker);
      worker.stop();
    },
  });
  return worker;
}

function holdWorkers(change: 1 | -1): void {
  waitingTasks += change;
  for (const worker of workers) worker.hold(waitingTasks > 0);
}

/**
 * Runs a task's chunks on `threads` threads. The calling thread takes chunks too, between checkpoints, so a task
 * never waits for a worker to start. Returns or throws only when no thread is inside the task any more.
 */
export async function runTask(context: KernelContext, task: Task, threads: number): Promise<void> {
  const { code, items } = task;
  const { name } = code;
  const chunkSize = Math.max(1, Math.min(items, Math.floor((CHUNK_WORK * items) / Math.max(1, task.work))));
  const chunks = Math.ceil(items / chunkSize);
  const counters = new Int32Array(threads > 1 ? new SharedArrayBuffer(8) : new ArrayBuffer(8));
  const id = ++lastTaskId;
  const failures: string[] = [];
  let wake: (() => void) | undefined;
  listeners.set(id, (error) => {
    if (error) failures.push(error);
    wake?.();
  });
  const message = { id, name, ...code.origin, memory: wasmMemory(), counters, chunks, chunkSize, items };
  workers.slice(0, threads - 1).forEach((worker, i) => worker.post({ ...message, values: task.valuesFor(i + 1) }));

  const values = task.valuesFor(0);
  try {
    for (let chunk; failures.length === 0 && (chunk = Atomics.add(counters, NEXT, 1)) < chunks;) {
      try {
        code.call(chunk * chunkSize, Math.min(items, (chunk + 1) * chunkSize), ...values);
        Atomics.add(counters, FINISHED, 1);
      } catch (error) {
        failures.push(messageOf(error));
      }
      await context.checkpoint(Atomics.load(counters, FINISHED) / chunks);
    }
  } finally {
    const taken = Math.min(chunks, Atomics.exchange(counters, NEXT, chunks));
    const busy = (): boolean => Atomics.load(counters, FINISHED) + failures.length < taken;
    // The last chunks usually end sooner than a message could arrive.
    for (const until = performance.now() + 0.5; busy() && performance.now() < until;);
    if (busy()) {
      holdWorkers(1);
      while (busy()) await new Promise<void>((resolve) => (wake = resolve));
      holdWorkers(-1);
    }
    listeners.delete(id);
  }
  if (failures.length > 0) {
    throw new TensorFdaError("DEVICE_ERROR", context.caller, `the SIMD kernel ${name} failed: ${failures[0]}`);
  }
}

import { Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../context.js";
import { HostMatrix } from "../host-matrix.js";
import { download, type Shape, toTensor } from "../transfer.js";
import { Block } from "./heap.js";
import { loadCode, type WasmFunction } from "./module.js";
import { runTask, threadsFor } from "./pool.js";
import { allocate, blockOf } from "./tensors.js";

/**
 * What a `usize` parameter accepts. Kernels write only to blocks: tensors and host matrices are read-only, and typed
 * arrays are copied in. `null` is address 0. Loads may run up to 64 bytes past the end; stores may not.
 */
export type Pointer =
  Block | Tensor | HostMatrix | Float32Array | Float64Array | Int32Array | Uint8Array | null | undefined;

export interface Workload {
  /** The function is called on ranges `[from, to)` of this many independent items. Keep one under some 20 ms. */
  items: number;
  /** Roughly how many float operations one item takes; count about 10 for each float that comes from main memory. */
  cost: number;
  /** Private memory for each thread. It lasts from one range to the next. */
  scratchBytes?: number;
  /** Prepares each thread's scratch before the run, which is otherwise uninitialised. */
  before?(scratch: Uint8Array): void;
  /** Reads each thread's scratch after the run. */
  after?(scratch: Uint8Array): void;
}

/** Runs an AssemblyScript function, or its native twin, over a workload, on as many threads as pay off. */
export async function runSimd<Parameters extends Record<string, Pointer | number | boolean>>(
  context: KernelContext,
  wasm: WasmFunction<Parameters>,
  workload: Workload,
  parameters: Parameters,
): Promise<void> {
  const { items, scratchBytes = 0 } = workload;
  const pinned: Block[] = [];
  const pin = (block: Block): number => {
    const address = block.pin(context.caller);
    pinned.push(block);
    return address;
  };
  const temporary = (bytes: number): Block => {
    const block = new Block(context.caller, bytes);
    pin(block);
    // A pinned block is freed when it is unpinned.
    block.dispose();
    return block;
  };
  const resolve = async (value: Pointer | number | boolean): Promise<number> => {
    if (typeof value !== "object" || value === null) return Number(value ?? 0);
    if (value instanceof Block) return pin(value);
    if (value instanceof HostMatrix && value.block) return pin(value.block) + value.byteOffset;
    const resident = value instanceof Tensor ? blockOf(value) : undefined;
    if (resident) return pin(resident);
    const array =
      value instanceof Tensor ? await download(context, value) : value instanceof HostMatrix ? value.values : value;
    const copy = temporary(array.byteLength);
    copy.uint8().set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return pin(copy);
  };
  try {
    // Before any await: another call may dispose a block that it shares with this one.
    for (const value of Object.values(parameters)) {
      const block = value instanceof HostMatrix ? value.block : value;
      if (block instanceof Block) pin(block);
    }
    const code = await loadCode(wasm);
    const values: number[] = [];
    for (const name of wasm.parameters) values.push(await resolve(parameters[name]));
    const work = items * workload.cost;
    const threads = Math.min(items, threadsFor(work));
    const scratch = Array.from({ length: threads }, () => temporary(scratchBytes));
    const addresses = scratch.map(pin);
    for (const block of scratch) workload.before?.(block.uint8());
    const valuesFor = (thread: number): number[] => [addresses[thread], ...values];
    await runTask(context, { code, items, work, valuesFor }, threads);
    for (const block of scratch) workload.after?.(block.uint8());
  } finally {
    for (const block of pinned) block.unpin();
  }
}

/** Runs a function whose parameter `out` is a new tensor of this shape, and gives that tensor. */
export async function simdTensor<Parameters extends Record<string, Pointer | number | boolean> & { out: Pointer }>(
  context: KernelContext,
  wasm: WasmFunction<Parameters>,
  shape: Shape,
  workload: Workload,
  parameters: Omit<Parameters, "out">,
): Promise<Tensor2D> {
  const out = allocate(context, 4 * shape[0] * shape[1]);
  await runSimd(context, wasm, workload, { ...parameters, out } as unknown as Parameters);
  return toTensor(context, out, shape);
}

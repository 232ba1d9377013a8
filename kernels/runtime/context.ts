import { keep, Tensor } from "@tensorflow/tfjs-core";

/** Which set of kernels runs. `portable` is stock tensor operations, for any other TensorFlow.js backend. */
export type KernelFamily = "cpu" | "simd" | "webgpu" | "webgl" | "portable";

export interface Resource {
  dispose(): void;
}

/** A scope that the host program holds open across an `await` would free any tensor that we make meanwhile. */
export function outOfScopes<T extends Resource>(resource: T): T {
  return resource instanceof Tensor ? keep(resource) : resource;
}

/** What a kernel may know of the call that it serves. */
export interface KernelContext {
  /** The public function, for error messages. */
  readonly caller: string;
  readonly family: KernelFamily;
  /** Set inside a kernel that `auto` has placed: those that it calls stay with it. */
  readonly isRouted?: boolean;
  /** Bytes of working memory, beyond inputs and results, that a kernel may hold at once. */
  readonly memoryBudget: number;
  /** Frees the resource when the call ends, however it ends. Disposing it sooner is fine. */
  own<T extends Resource>(resource: T): T;
  /** Reports progress in [0, 1], lets the event loop run if that is due, and throws if the call was aborted. */
  checkpoint(done?: number): Promise<void>;
}

/** Thrown by a GPU implementation for work that does not suit a GPU. The kernel then runs on the processor. */
export class HandOver extends Error {}

/** Simple JavaScript operations between two checkpoints: a few milliseconds' worth. */
const BLOCK_COST = 2 ** 20;

/** Runs a host loop over `count` items of about `itemCost` operations each, in blocks between checkpoints. */
export async function inBlocks(
  context: KernelContext,
  count: number,
  itemCost: number,
  visit: (from: number, to: number) => void,
): Promise<void> {
  const step = Math.max(1, Math.floor(BLOCK_COST / Math.max(1, itemCost)));
  for (let from = 0; from < count; from += step) {
    const to = Math.min(count, from + step);
    visit(from, to);
    await context.checkpoint(to / count);
  }
}

/** A context whose progress covers only `[from, to]` of its parent's, for one part of a kernel's work. */
export function within(context: KernelContext, from: number, to: number): KernelContext {
  return {
    caller: context.caller,
    family: context.family,
    isRouted: context.isRouted,
    memoryBudget: context.memoryBudget,
    own: (resource) => context.own(resource),
    checkpoint: (done) => context.checkpoint(done === undefined ? undefined : from + done * (to - from)),
  };
}

/** A context for a minor step, which can be aborted but does not move the progress bar. */
export function quietly(context: KernelContext): KernelContext {
  return within(context, 0, 0);
}

/// <reference lib="esnext.disposable" preserve="true" />
import type { Resource } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { noteCollection } from "../../kernels/runtime/wasm/heap.js";
import { Result } from "./result.js";

// Compilers fall back to this symbol where the runtime has no `using` of its own.
(Symbol as { dispose?: symbol }).dispose ??= Symbol.for("Symbol.dispose");

function free(resources: readonly Resource[]): void {
  for (const resource of resources) resource.dispose();
}

const forgotten = new FinalizationRegistry((resources: readonly Resource[]) => {
  free(resources);
  noteCollection();
});

/** A result that may hold device memory. `dispose()` and `using` free it at once; otherwise collection does. */
export abstract class DisposableResult extends Result {
  #resources: readonly Resource[] | null;

  /**
   * @internal The resources must not refer back to this object, or it is never collected. They need no watching if
   * the collector alone frees all that they hold.
   */
  protected constructor(resources: readonly Resource[], needWatching = resources.length > 0) {
    super();
    this.#resources = resources;
    if (needWatching) forgotten.register(this, resources, this);
  }

  /** Frees the memory behind this result. Calling it again does nothing. */
  dispose(): void {
    if (this.#resources === null) return;
    forgotten.unregister(this);
    free(this.#resources);
    this.#resources = null;
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  get isDisposed(): boolean {
    return this.#resources === null;
  }

  /** @internal */
  assertLive(caller: string, what: string): void {
    if (this.isDisposed) throw new TensorFdaError("DISPOSED", caller, `${what} was used after dispose()`);
  }
}

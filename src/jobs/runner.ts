import { TensorFdaError } from "../../kernels/runtime/error.js";
import { failureOf, runPart, type Failure, type Part } from "./part.js";
import { SharedStorage } from "./storage.js";

/** What a runner tells the batch. */
export interface Watcher {
  /** Those of the parts that have no result yet. */
  unfinished(): Promise<Part[]>;
  onNote(note: string): void;
  signal?: AbortSignal;
}

/** Gets parts done, here or elsewhere. */
export interface Runner {
  /** Ends when each part has a result or has failed, and gives the failures by file. */
  run(watcher: Watcher): Promise<Map<string, Failure>>;
  close(): Promise<void>;
}

export function expectNotAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new TensorFdaError("ABORTED", "batch", "aborted", { cause: signal.reason });
}

export function inThisProcess(storage: SharedStorage): Runner {
  return {
    async run(watcher) {
      const failures = new Map<string, Failure>();
      let lookedAt = performance.now();
      for (const part of await watcher.unfinished()) {
        await runPart(storage, part, watcher.signal).catch((error) => failures.set(part.file, failureOf(error)));
        expectNotAborted(watcher.signal);
        if (performance.now() - lookedAt < 20) continue;
        await watcher.unfinished();
        lookedAt = performance.now();
      }
      await watcher.unfinished();
      return failures;
    },
    close: async () => undefined,
  };
}

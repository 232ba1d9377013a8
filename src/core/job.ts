import { Tensor } from "@tensorflow/tfjs-core";
import { type KernelContext, type KernelFamily, outOfScopes, type Resource } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { pauseIfDue } from "./event-loop.js";
import { type OptionReader, readOptions } from "./options.js";
import { type BackendLease, leaseBackend } from "./backends/select.js";
import { Result } from "./result.js";
import { settings } from "./settings.js";

/** Options that every computing function accepts. */
export interface RunOptions {
  /** Stops the work; the call then rejects with the code `ABORTED`. */
  signal?: AbortSignal;
  /** Receives the share of the work that is done: it never falls, and ends at 1. */
  onProgress?: (done: number) => void;
  /** Receives, once each, what a user would want to know but is no error. A result's `notes` hold the same sentences. */
  onNote?: (note: string) => void;
}

export const RUN_OPTIONS = ["signal", "onProgress", "onNote"] as const;

/** A long stream could otherwise say something new of every batch. */
const MOST_NOTES = 50;

/** One call of a public function: its backend, its progress, its notes, and what must be freed when it ends. */
export class Job implements KernelContext {
  readonly family: KernelFamily;
  readonly memoryBudget = settings.memoryBudget;
  /** What `note` has said so far. */
  readonly notes: string[] = [];
  readonly #lease: BackendLease;
  readonly #run: RunOptions;
  readonly #owned = new Set<Resource>();
  /** The span of the bar that stages share, the current stage, and the share that stages have taken. */
  #bar = { from: 0, to: 1 };
  #stage = this.#bar;
  #staged = 0;
  #reported = 0;
  #reword = (note: string): string | undefined => note;

  constructor(
    readonly caller: string,
    lease: BackendLease,
    run: RunOptions,
  ) {
    this.family = lease.family;
    this.#lease = lease;
    this.#run = run;
  }

  own<T extends Resource>(resource: T): T {
    this.#owned.add(outOfScopes(resource));
    return resource;
  }

  /** Takes a resource out of the job's care, so that it outlives the call. */
  keep<T extends Resource>(resource: T): T {
    this.#owned.delete(resource);
    return resource;
  }

  /** Frees what `work` comes to own as soon as it ends: for one turn of a loop over blocks or batches. */
  async scope<T>(work: () => Promise<T>): Promise<T> {
    const before = new Set(this.#owned);
    try {
      return await work();
    } finally {
      this.#free([...this.#owned].filter((resource) => !before.has(resource)));
    }
  }

  /** Gives the next `share` of the progress bar to the work that follows. Without stages, work spans the whole bar. */
  stage(share: number): void {
    const from = this.#staged;
    this.#staged = Math.min(1, from + share);
    this.#stage = { from: along(this.#bar, from), to: along(this.#bar, this.#staged) };
  }

  /** Runs `work` as if `[from, to]` of the current stage were the whole bar, so that it can have stages of its own. */
  async part<T>(from: number, to: number, work: () => Promise<T>): Promise<T> {
    const outer = [this.#bar, this.#stage, this.#staged] as const;
    this.#bar = this.#stage = { from: along(this.#stage, from), to: along(this.#stage, to) };
    this.#staged = 0;
    try {
      return await work();
    } finally {
      [this.#bar, this.#stage, this.#staged] = outer;
    }
  }

  /** Tells the user of a surprise, in whole sentences that give its cause and the way out. Repeats are dropped. */
  note(sentence: string): void {
    const note = this.notes.length < MOST_NOTES ? this.#reword(sentence) : "Further notes are left out.";
    if (note === undefined || this.notes.includes(note)) return;
    this.notes.push(note);
    this.#run.onNote?.(note);
  }

  /** Passes the notes of `work` through `reword`, which may say where they arose, or drop them with `undefined`. */
  async rewordNotes<T>(reword: (note: string) => string | undefined, work: () => Promise<T>): Promise<T> {
    const outer = this.#reword;
    this.#reword = (note) => {
      const reworded = reword(note);
      return reworded === undefined ? undefined : outer(reworded);
    };
    try {
      return await work();
    } finally {
      this.#reword = outer;
    }
  }

  /** Options for another public function called as part of this job's current stage. */
  nested(): RunOptions {
    return { signal: this.#run.signal, onProgress: (done) => this.#report(done), onNote: (note) => this.note(note) };
  }

  async checkpoint(done?: number): Promise<void> {
    if (done !== undefined) this.#report(done);
    await pauseIfDue();
    const { signal } = this.#run;
    if (signal?.aborted) throw new TensorFdaError("ABORTED", this.caller, "aborted", { cause: signal.reason });
    this.#lease.assertActive();
  }

  /** Runs the body, then frees all that the job owns. A result that the job owns is handed to the caller, with the notes. */
  async complete<T>(body: () => Promise<T>): Promise<T> {
    try {
      await this.checkpoint();
      const result = await body();
      if (result instanceof Result) result.notes.push(...this.notes.filter((note) => !result.notes.includes(note)));
      this.#run.onProgress?.(1);
      this.#owned.delete(result as Resource);
      // The caller's tensor is the caller's scopes' to free.
      if (result instanceof Tensor) result.kept = false;
      return result;
    } finally {
      this.#free([...this.#owned]);
      this.#lease.release();
    }
  }

  #free(resources: Resource[]): void {
    for (const resource of resources.reverse()) this.keep(resource).dispose();
  }

  #report(done: number): void {
    const overall = along(this.#stage, done);
    if (overall <= this.#reported || overall >= 1) return;
    this.#reported = overall;
    this.#run.onProgress?.(overall);
  }
}

function along({ from, to }: { from: number; to: number }, share: number): number {
  return from + share * (to - from);
}

export function readRunOptions(read: OptionReader<keyof RunOptions>): RunOptions {
  return {
    signal: read.check("signal", "an AbortSignal", (value) => typeof (value as AbortSignal)?.aborted === "boolean"),
    onProgress: read.check("onProgress", "a function", (value) => typeof value === "function"),
    onNote: read.check("onNote", "a function", (value) => typeof value === "function"),
  };
}

/**
 * Runs every computing function: refuses options other than `names` and the run options, picks a
 * backend if none is active, and frees the job's tensors whether the body returns, throws or is aborted.
 */
export async function runJob<T, const Name extends string = never>(
  caller: string,
  options: RunOptions | undefined,
  names: readonly Name[],
  body: (job: Job, read: OptionReader<Name>) => Promise<T>,
): Promise<T> {
  const read = readOptions(caller, options, [...names, ...RUN_OPTIONS]);
  const run = readRunOptions(read);
  const job = new Job(caller, await leaseBackend(caller), run);
  return job.complete(() => body(job, read));
}

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, rm, rmdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { serialize } from "node:v8";
import { messageOf, TensorFdaError } from "../../kernels/runtime/error.js";
import { Job, type RunOptions } from "../core/job.js";
import { OptionReader, show } from "../core/options.js";
import { freshSeed } from "../core/random.js";
import { isPlainObject } from "../estimator/parameters.js";
import type { ReadOptions } from "../io/options.js";
import { PartFile, type Reading } from "./part-file.js";
import { PART_FORMAT, readValue, type Assignment, type Failure, type Outcome, type Part } from "./part.js";
import { onWorkers } from "./queue-runner.js";
import { inThisProcess, type Runner, type Watcher } from "./runner.js";
import { SharedStorage } from "./storage.js";
import type { TaskInput, TaskName, TaskValue } from "./tasks.js";
import { writePath } from "#files";

/** How far a batch has come. Some jobs pass over their files several times, once a round. */
export interface BatchStatus {
  /** From 1. */
  round: number;
  /** The parts of this round that have a result, those from an earlier run included. */
  done: number;
  /** One a file. */
  parts: number;
  /** Until the round ends, at the pace so far; `null` until that is known. */
  secondsLeft: number | null;
}

/** Options of every job of `runBatch`. */
export interface BatchOptions extends RunOptions {
  /** The queue of the workers, as for `startWorker`. Default: none; the parts run in this process. */
  redis?: string;
  /** This machine's path to the shared folder, which also holds the results of unfinished batches. Default: the current one. */
  root?: string;
  /** How the files are read. */
  read?: ReadOptions;
  /** The curve column, where the files have several. */
  curve?: string;
  /** Receives the status whenever it changes. */
  onStatus?: (status: BatchStatus) => void;
}

export const BATCH_OPTIONS = ["redis", "root", "read", "curve", "onStatus"] as const;

const MOST_FAILURES_LISTED = 5;

/** By content alone, which V8's own encoding is not. */
function digest(...values: unknown[]): string {
  const hash = createHash("sha256");
  for (const value of values) hash.update(value instanceof Uint8Array ? value : JSON.stringify(value));
  return hash.digest("hex").slice(0, 32);
}

/** One run of a job over its files. Each result is named by all that it depends on, so a later run finds it. */
export class Batch {
  readonly #stamps = new Map<string, string>();
  #round = 0;

  private constructor(
    readonly job: Job,
    readonly storage: SharedStorage,
    /** Relative to the root. */
    readonly files: readonly string[],
    private readonly folder: string,
    private readonly runner: Runner,
    private readonly options: Pick<BatchOptions, "onStatus"> & Pick<Watcher, "onNote"> & { reading: Reading },
  ) {}

  /** `identity` tells this batch from others on the same files. Its folder stays if `work` fails, for a later run. */
  static async run<T>(
    job: Job,
    read: OptionReader<(typeof BATCH_OPTIONS)[number] | "onNote">,
    paths: readonly string[],
    identity: unknown,
    work: (batch: Batch) => Promise<T>,
  ): Promise<T> {
    if (!Array.isArray(paths as unknown) || paths.length === 0 || paths.some((path) => typeof path !== "string"))
      throw new TensorFdaError("INVALID_INPUT", job.caller, `files must be a list of paths, got ${show(paths)}`);
    const redis = read.raw("redis");
    const onStatus = read.check<BatchOptions["onStatus"]>(
      "onStatus",
      "a function",
      (value) => typeof value === "function",
    );
    const reading = {
      options: read.check<ReadOptions>("read", "an object", isPlainObject) ?? {},
      curve: read.string("curve"),
    };
    const storage = await SharedStorage.open(job.caller, read.string("root") ?? ".", redis !== undefined);
    const files: string[] = [];
    for (const path of paths) files.push(await storage.nameOf(path));
    const seen = new Set<string>();
    const repeated = files.find((file) => seen.size === seen.add(file).size);
    if (repeated !== undefined)
      throw new TensorFdaError("INVALID_INPUT", job.caller, `${show(repeated)} is listed twice`);

    // These tell of the run, and so are no part of the result's notes.
    const said = new Set<string>();
    const onNote = (note: string): void => {
      if (said.size < said.add(note).size) (read.raw("onNote") as RunOptions["onNote"])?.(note);
    };
    const folder = `.tensorfda/${digest(identity, reading, files)}`;
    const runner = redis === undefined ? inThisProcess(storage) : await onWorkers(redis, onNote);
    const path = await storage.pathOf(folder);
    try {
      const batch = new Batch(job, storage, files, folder, runner, { onStatus, onNote, reading });
      for (const file of files) await batch.#watch(file);
      await mkdir(path, { recursive: true }).catch((cause) => {
        throw new TensorFdaError("FILE_ACCESS", job.caller, `cannot write under the root: ${messageOf(cause)}`, {
          cause,
        });
      });
      const result = await work(batch);
      await rm(path, { recursive: true, force: true });
      return result;
    } finally {
      await runner.close();
      // Only if they are empty.
      for (const left of [path, dirname(path)]) await rmdir(left).catch(() => undefined);
    }
  }

  /** The name of a further input, such as a model, on which every result then depends. */
  async input(path: string): Promise<string> {
    const name = await this.storage.nameOf(path);
    await this.#watch(name);
    return name;
  }

  /** A file as a part would see it. */
  async open(file: string): Promise<PartFile> {
    const run = { signal: this.job.nested().signal };
    return new PartFile(this.storage, file, await this.storage.fileOf(file), this.options.reading, run);
  }

  /** Puts bytes where the workers can read them. */
  share(bytes: Uint8Array): Promise<string> {
    return this.#write(`shared-${digest(bytes)}`, bytes);
  }

  /** A fresh seed, or the one that an unfinished run drew. */
  async seed(): Promise<number> {
    return readValue(this.storage, await this.#write("seed", serialize(freshSeed())));
  }

  /** One round: the task's value for each file, in the order of the files. `isLost` asks for a part to be done again. */
  async map<Name extends TaskName>(
    task: Name,
    input: TaskInput<Name>,
    isLost?: (file: string) => Promise<boolean>,
  ): Promise<TaskValue<Name>[]> {
    const shared: Assignment<Name> = { format: PART_FORMAT, task, input, reading: this.options.reading };
    const own = new Set(this.files);
    const key = digest(
      shared,
      [...this.#stamps].filter(([name]) => !own.has(name)),
    );
    const assignment = await this.#write(`assignment-${key}`, serialize(shared));
    const parts = this.files.map((file) => ({
      file,
      assignment,
      result: `${this.folder}/${digest(this.folder, key, file, this.#stamps.get(file))}`,
    }));
    for (const { file, result } of parts)
      if (await isLost?.(file)) await rm(await this.storage.pathOf(result), { force: true });

    const failures = await this.runner.run(await this.#watcher(parts));
    if (failures.size > 0) throw this.#failure(failures);
    for (const [name, stamp] of this.#stamps) {
      if ((await this.storage.stampOf(name)) === stamp) continue;
      throw new TensorFdaError(
        "BATCH_FAILED",
        this.job.caller,
        `${show(name)} changed while the batch ran; run it again`,
      );
    }
    const outcomes = [];
    for (const { result } of parts) outcomes.push(await readValue<Outcome<TaskValue<Name>>>(this.storage, result));
    this.#passOnNotes(outcomes);
    return outcomes.map(({ value }) => value);
  }

  async #watch(name: string): Promise<void> {
    this.#stamps.set(name, await this.storage.stampOf(name));
  }

  async #write(name: string, bytes: Uint8Array): Promise<string> {
    const path = join(await this.storage.pathOf(this.folder), name);
    if (!existsSync(path)) await writePath(this.job.caller, path, bytes);
    return `${this.folder}/${name}`;
  }

  async #watcher(parts: Part[]): Promise<Watcher> {
    const [round, path] = [++this.#round, await this.storage.pathOf(this.folder)];
    const { signal, onProgress } = this.job.nested();
    let [first, last]: { done: number; at: number }[] = [];
    const unfinished = async (): Promise<Part[]> => {
      const present = new Set((await readdir(path)).map((name) => `${this.folder}/${name}`));
      const open = parts.filter(({ result }) => !present.has(result));
      const done = parts.length - open.length;
      if (done === last?.done) return open;
      if (!first && done > 0 && round === 1)
        this.options.onNote(`Resuming: ${done} of ${parts.length} parts were done before.`);
      last = { done, at: performance.now() };
      first ??= last;
      const secondsLeft = done > first.done ? (open.length * (last.at - first.at)) / (done - first.done) / 1000 : null;
      this.options.onStatus?.({ round, done, parts: parts.length, secondsLeft });
      // The number of rounds is not known, so each takes half of what is left.
      onProgress?.(1 - 2 ** (1 - round) * (1 - done / parts.length / 2));
      return open;
    };
    return { unfinished, signal, onNote: this.options.onNote };
  }

  #passOnNotes(outcomes: readonly Outcome[]): void {
    const sources = new Map<string, string[]>();
    outcomes.forEach(({ notes }, at) => {
      for (const note of notes) sources.set(note, [...(sources.get(note) ?? []).slice(0, 2), this.files[at]]);
    });
    for (const [note, [first, second]] of sources)
      this.job.note(`${show(first)}${second ? " and others" : ""}: ${note}`);
  }

  #failure(failures: Map<string, Failure>): TensorFdaError {
    const failed = this.files.filter((file) => failures.has(file));
    const listed = failed.slice(0, MOST_FAILURES_LISTED).map((file) => `${show(file)}: ${failures.get(file)?.problem}`);
    const count = `${failed.length} of ${this.files.length} parts failed, so there is no answer; the others are kept for the next run`;
    return new TensorFdaError(
      failures.get(failed[0])?.code ?? "BATCH_FAILED",
      this.job.caller,
      `${count}. ${listed.join(". ")}`,
    );
  }
}

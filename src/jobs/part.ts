import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { deserialize, serialize } from "node:v8";
import { messageOf, TensorFdaError, type ErrorCode } from "../../kernels/runtime/error.js";
import { problemOf } from "../core/problem.js";
import { PartFile, type Reading } from "./part-file.js";
import { SharedStorage } from "./storage.js";
import { TASKS, type TaskInput, type TaskName } from "./tasks.js";
import { writePath } from "#files";

/** The work on one file, as a queue carries it. All three are relative to the root. */
export interface Part {
  file: string;
  /** Holds the `Assignment` that all parts of a round share. */
  assignment: string;
  /** Gets the `Outcome`. */
  result: string;
}

export interface Assignment<Name extends TaskName = TaskName> {
  format: number;
  task: Name;
  input: TaskInput<Name>;
  reading: Reading;
}

export interface Outcome<Value = unknown> {
  value: Value;
  notes: string[];
}

/** Of assignments and outcomes. A worker takes only its own. */
export const PART_FORMAT = 1;

/** Unlike JSON, this keeps NaN, dates and typed arrays. */
export async function readValue<T>(storage: SharedStorage, name: string): Promise<T> {
  return deserialize(await readFile(await storage.fileOf(name))) as T;
}

/** The result appears whole or not at all, so a part may run twice, even at once. */
export async function runPart(storage: SharedStorage, part: Part, signal?: AbortSignal): Promise<void> {
  const [path, result] = [await storage.fileOf(part.file), await storage.pathOf(part.result)];
  if (!existsSync(dirname(result))) {
    const problem =
      "the batch has no folder under this worker's root; give all workers the storage that the command has";
    throw new TensorFdaError("FILE_ACCESS", "batch", problem);
  }
  if (existsSync(result)) return;
  const { format, task, input, reading } = await readValue<Assignment>(storage, part.assignment);
  if (format !== PART_FORMAT || !Object.hasOwn(TASKS, task))
    throw new TensorFdaError("INVALID_INPUT", "batch", "the worker has another version of tensorfda than the command");
  const notes = new Set<string>();
  const run = { signal, onNote: (note: string) => void notes.add(note) };
  const value = await TASKS[task](input as never, new PartFile(storage, part.file, path, reading, run));
  await writePath("batch", result, serialize({ value, notes: [...notes] } satisfies Outcome));
}

/** Whether a part would fail in the same way on any machine, at any time. */
export function isFinal(error: unknown): error is TensorFdaError {
  const passing: ErrorCode[] = ["ABORTED", "BACKEND_UNAVAILABLE", "DEVICE_ERROR", "FILE_ACCESS"];
  return error instanceof TensorFdaError && !passing.includes(error.code);
}

export interface Failure {
  code: ErrorCode;
  problem: string;
}

export function failureOf(error: unknown): Failure {
  return error instanceof TensorFdaError
    ? { code: error.code, problem: problemOf(error) }
    : { code: "BATCH_FAILED", problem: messageOf(error) };
}

import { type ErrorCode, TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { escapeControls, show, suggest } from "../../core/options.js";
import { type ColumnNames, columnNames, type Model } from "../model.js";
import { isPlainObject } from "../../estimator/parameters.js";
import { problemOf } from "../../core/problem.js";
import { invalidModel, pack, unpack } from "./container.js";
import { ValueDecoder } from "./decode-values.js";
import { ValueEncoder } from "./encode-values.js";
import { fromRecord, type Kinds, kindsIn, manifestSchema, toRecord } from "./records.js";
import { check } from "./schema.js";

/** Failures that say nothing about the file. */
const NOT_THE_FILE: readonly ErrorCode[] = ["ABORTED", "BACKEND_UNAVAILABLE", "DEVICE_ERROR", "TOO_LARGE"];

/** A model's file, and the names of the users' functions that it could not hold. */
export async function encodeModel(
  job: Job,
  model: Model,
  columns: ColumnNames,
): Promise<{ file: Uint8Array<ArrayBuffer>; functions: string[] }> {
  const encoder = new ValueEncoder(job);
  const manifest = manifestSchema(job.caller, kindsIn(model));
  const json = await job.part(0, 0.2, async () =>
    encoder.encode(check(job.caller, manifest, { model: await toRecord(job, model), columns })),
  );
  const file = await job.part(0.2, 1, () => pack(job, json, encoder.arrays));
  return { file, functions: [...encoder.functions.values()] };
}

/** The job owns the model. */
export async function decodeModel(
  job: Job,
  file: Uint8Array,
  functions: ReadonlyMap<string, unknown>,
  kinds: Kinds,
): Promise<Model> {
  const { manifest: json, data } = await job.part(0, 0.4, () => unpack(job, file));
  // Readers pass over `notes`, where other programs and later releases may put what predictions do not depend on.
  if (isPlainObject(json)) delete json.notes;
  const decoder = new ValueDecoder(job, data, functions);
  const manifest = manifestSchema(job.caller, kinds);
  const { model: record, columns } = check(job.caller, manifest, await blameFile(job, () => decoder.decode(json)));
  expectFunctions(job.caller, [...decoder.needed], [...functions.keys()]);
  const model = await job.part(0.4, 1, () => blameFile(job, () => fromRecord(job, kinds, record)));
  columnNames.set(model, columns);
  return model;
}

/** How to supply functions on loading, for messages. */
export function functionsAdvice(names: readonly string[]): string {
  return escapeControls(
    `loadModel(file, { functions: { ${names.map((name) => `${JSON.stringify(name)}: …`).join(", ")} } })`,
  );
}

function expectFunctions(caller: string, needed: string[], supplied: string[]): void {
  const extra = supplied.find((name) => !needed.includes(name));
  if (extra !== undefined) {
    throw new TensorFdaError(
      "INVALID_OPTION",
      caller,
      `the model needs no function ${show(extra)}; ${suggest(extra, needed)}`,
    );
  }
  if (needed.length === supplied.length) return;
  const absent = needed.filter((name) => !supplied.includes(name)).map(show);
  const problem = `the model was fitted with functions that a file cannot hold, and lacks ${absent.join(", ")}; supply them again: ${functionsAdvice(needed)}`;
  throw new TensorFdaError("FUNCTION_REQUIRED", caller, problem);
}

/** Rebuilding a model checks its options and curves as fitting did; what fails there was wrong in the file. */
async function blameFile<T>(job: Job, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof TensorFdaError) || NOT_THE_FILE.includes(cause.code)) throw cause;
    throw invalidModel(job.caller, `the file is malformed, or from a later release: ${problemOf(cause)}`, cause);
  }
}

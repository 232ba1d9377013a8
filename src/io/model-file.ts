import { writePath } from "#files";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { show } from "../core/options.js";
import { columnNames, expectModel, type LoadedModel, type Model } from "../pipeline/model.js";
import { Pipeline } from "../pipeline/pipeline.js";
import { isPlainObject, readWarningHandler, type WarningHandler } from "../estimator/parameters.js";
import { decodeModel, encodeModel, functionsAdvice } from "../pipeline/saved/codec.js";
import { expectMagic, MOST_FILE_BYTES } from "../pipeline/saved/container.js";
import { type KindMaker, kindsWith } from "../pipeline/saved/records.js";
import { readAll } from "./bytes.js";
import { type FileSource, openSource } from "./source.js";

/** Options of `saveModel`. */
export interface SaveModelOptions extends RunOptions {
  /** Where to write the file, in Node. A reader sees the old file or the whole new one. */
  path?: string | URL;
  /** The curve column that the command and the server look for. A pipeline knows its own columns. */
  curve?: string;
  /** The name of what the model predicts. A pipeline knows its own. */
  target?: string;
  /** Told of functions of yours that the file cannot hold. Default: `console.warn`. */
  onWarning?: WarningHandler;
}

/** Options of `loadModel`. */
export interface LoadModelOptions extends RunOptions {
  /** The functions of yours that the model was fitted with, by the names that `saveModel` gave in its warning. */
  functions?: Readonly<Record<string, (...parameters: never[]) => unknown>>;
  /** The learners and steps of yours that the model uses, as `defineLearner` and `defineStep` returned them. */
  kinds?: readonly KindMaker[];
}

/**
 * Gives a fitted model as the bytes of one checksummed file, and writes them to `path` if that is given. The file of a
 * kNN or kernel classifier holds all its training curves and labels.
 *
 * @example
 * ```ts
 * await saveModel(await fitKnn(x, labels, { k: 3 }), { path: "phonemes.tfda" });
 * ```
 */
export async function saveModel(model: Model, options?: SaveModelOptions): Promise<Uint8Array<ArrayBuffer>> {
  // A bare path is the likeliest slip, and deserves better than "options must be an object".
  if (typeof options === "string") {
    throw new TensorFdaError("INVALID_OPTION", "saveModel", `give the path as { path: ${show(options)} }`);
  }
  return runJob("saveModel", options, ["path", "curve", "target", "onWarning"], async (job, read) => {
    expectModel(job.caller, model);
    const isPath = (value: unknown): boolean => (typeof value === "string" && value !== "") || value instanceof URL;
    const path = read.check<string | URL>("path", "a path or a file URL", isPath);
    const warn = readWarningHandler(job, read);
    const [curve, target] = (["curve", "target"] as const).map((name) => {
      if (model instanceof Pipeline && read.raw(name) !== undefined)
        throw read.invalid(name, "left out for a pipeline");
      return read.string(name) ?? columnNames.get(model)?.[name];
    });
    const { file, functions } = await encodeModel(job, model, { curve, target });
    if (functions.length > 0) warn(`functions cannot be saved; supply them again with ${functionsAdvice(functions)}`);
    if (path !== undefined) await writePath(job.caller, path, file);
    return file;
  });
}

/**
 * Reads a file of `saveModel`, from this release or any earlier one, onto the active backend. Nothing in a file is run.
 *
 * @example
 * ```ts
 * const model = await loadModel("phonemes.tfda");
 * await model.predict(y);
 * ```
 */
export async function loadModel(source: FileSource, options?: LoadModelOptions): Promise<LoadedModel> {
  return runJob("loadModel", options, ["functions", "kinds"], async (job, read) => {
    const functions = read.check<object>(
      "functions",
      "an object of functions, such as { metric: myDistance }",
      (value) => isPlainObject(value) && Object.values(value).every((item) => typeof item === "function"),
    );
    const kinds = read.check<KindMaker[]>(
      "kinds",
      "an array of results of defineLearner or defineStep",
      (value) => Array.isArray(value) && value.every((maker) => typeof maker === "function" && "estimator" in maker),
    );
    const { chunks, size } = await openSource(job.caller, source);
    const file = await readAll(job.caller, { chunks: watch(job, chunks), size }, MOST_FILE_BYTES);
    return (await decodeModel(job, file, new Map(Object.entries(functions ?? {})), kindsWith(kinds))) as LoadedModel;
  });
}

/** Stops at once at a foreign file, however large, or at an abort. */
async function* watch(job: Job, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let first = true;
  for await (const chunk of chunks) {
    if (first) expectMagic(job.caller, chunk);
    first = false;
    yield chunk;
    await job.checkpoint();
  }
}

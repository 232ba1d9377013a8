import { existsSync } from "node:fs";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { runJob } from "../core/job.js";
import { isList, readChoice, readOptions, show } from "../core/options.js";
import { joinRows } from "../curves/concat.js";
import { Curves } from "../curves/curves.js";
import { sameGrid } from "../curves/grid.js";
import type { Id } from "../curves/layout.js";
import type { PredictionType } from "../estimator/labels.js";
import type { Weighting } from "../estimator/neighbors.js";
import type { RequestedOutputs } from "../estimator/outputs.js";
import { trainingContext } from "../estimator/run.js";
import { Agreement } from "../io/agreement.js";
import { loadModel, saveModel } from "../io/model-file.js";
import { total } from "../linalg/vectors.js";
import { mergeNeighborLists, type MergedNeighbors } from "../methods/classification/neighbor-lists.js";
import { Kmeans } from "../methods/clustering/kmeans.js";
import type { KmeansParameters } from "../methods/clustering/partition.js";
import type { FpcaOptions } from "../methods/decomposition/fit.js";
import { Fpca } from "../methods/decomposition/fpca.js";
import type { ComparisonOptions } from "../methods/distance/comparison.js";
import { curvesRecord } from "../methods/distance/curves-record.js";
import { anovaOfShards, type AnovaOptions } from "../methods/inference/anova.js";
import { parseFormula } from "../methods/inference/formula.js";
import { AnovaResult } from "../methods/inference/result.js";
import type { ProcessName } from "../methods/simulation/gaussian-process.js";
import type { Model } from "../pipeline/model.js";
import { describeModel } from "../pipeline/scoring.js";
import { Batch, BATCH_OPTIONS, type BatchOptions } from "./batch.js";
import { estimatorNamed, outputName, parametersOf, type ShardTask } from "./tasks.js";

/** Options of the job `"predict"`. */
export interface PredictJobOptions extends BatchOptions, RequestedOutputs {
  /** The path of a saved model. */
  model: string;
  /** The folder that gets one CSV file for each input, under its name. */
  out: string;
}

/** What the job `"predict"` wrote. */
export interface PredictedFiles {
  /** For each input: its name and that of its output, relative to the root, and its number of rows. */
  files: { file: string; out: string; rows: number }[];
  /** The rows that hold the model's target. */
  labelled: number;
  /** Over those rows; `null` if there are none, or for a regression. */
  accuracy: number | null;
  /** The same for a regression. */
  rmse: number | null;
}

/** Options of the job `"fpca"`. */
export interface FpcaJobOptions extends BatchOptions, Pick<FpcaOptions, "components" | "pve"> {
  /** How gaps are filled first. Default: they are refused. */
  missing?: "fillExtend" | "spline" | "error";
  /** Receives the ids and scores of each file in turn, at the cost of a second round. */
  onScores?: (ids: readonly Id[], scores: number[][]) => void;
}

/** Options of the job `"anova"`. The variables are columns of the files. */
export interface AnovaJobOptions extends BatchOptions, Omit<AnovaOptions, "data" | "directions"> {
  /** Default `"whiteNoise"`. */
  directions?: "whiteNoise" | ProcessName | number[][];
  /** Leaves out rows that lack a variable or have an empty curve. */
  omitMissing?: boolean;
}

/** Options of the job `"kmeans"`. Row numbers count on from one file to the next. */
export interface KmeansJobOptions extends BatchOptions, Omit<KmeansParameters, "channelWeights"> {}

/** Options of the job `"neighbors"`, whose files hold the training curves. */
export interface NeighborsJobOptions extends BatchOptions, Omit<ComparisonOptions, "channelWeights"> {
  /** The path of the file with the curves whose neighbours are wanted. */
  queries: string;
  /** The part of that file, if it is not the `object` of `read`. */
  queriesObject?: string;
  /** The column that the neighbours vote on. Default: none. */
  label?: string;
  /** Default 1. */
  k?: number;
  /** As for `fitKnn`. */
  weighting?: Weighting;
  /** As for `fitKnn`. */
  type?: PredictionType;
  /** Leaves out training rows that lack a label or have an empty curve. */
  omitMissing?: boolean;
}

/** The options and the result of each job. */
export interface BatchJobs {
  /** A saved model over each file. */
  predict: [PredictJobOptions, PredictedFiles];
  /** The components of all curves. */
  fpca: [FpcaJobOptions, Fpca];
  /** An ANOVA of all curves. */
  anova: [AnovaJobOptions, AnovaResult];
  /** Clusters of all curves, under `l2`. */
  kmeans: [KmeansJobOptions, Kmeans];
  /** Each query's nearest among all curves. */
  neighbors: [NeighborsJobOptions, MergedNeighbors];
}

function expectPath(batch: Batch, name: string, path: unknown): asserts path is string {
  if (typeof path !== "string")
    throw new TensorFdaError("INVALID_OPTION", batch.job.caller, `${name} must be a path, got ${show(path)}`);
}

async function predict(
  batch: Batch,
  { model, out, probabilities, neighbors }: PredictJobOptions,
): Promise<PredictedFiles> {
  const { files, storage, job } = batch;
  const refuse = (problem: string): TensorFdaError => new TensorFdaError("INVALID_OPTION", job.caller, problem);
  expectPath(batch, "model", model);
  expectPath(batch, "out", out);
  const { type, classes, hasNeighbors } = describeModel(job.own(await loadModel(model)));
  if (probabilities && !classes) throw refuse("only a classifier has probabilities");
  if (neighbors && !hasNeighbors) throw refuse("only a kNN model has neighbors");
  let base = files[0].replace(/[^/]*$/, "");
  while (!files.every((file) => file.startsWith(base))) base = base.replace(/[^/]*\/$/, "");
  const task = { model: await batch.input(model), out: await storage.nameOf(out), base, probabilities, neighbors };

  const sources = new Map<string, string | undefined>([task.model, ...files].map((name) => [name, undefined]));
  for (const file of files) {
    const name = await storage.nameOf(await storage.pathOf(outputName(task, file)));
    const other = sources.get(name);
    if (other) throw refuse(`${show(other)} and ${show(file)} would both be written to ${show(name)}; rename one`);
    if (sources.has(name))
      throw refuse(`the output would replace the input ${show(name)}; choose another folder as out`);
    sources.set(name, file);
  }
  const written = await batch.map(
    "predict",
    task,
    async (file) => !existsSync(await storage.pathOf(outputName(task, file))),
  );
  const agreement = new Agreement(type === "regression");
  for (const { sums } of written) agreement.addSums(sums);
  return {
    files: files.map((file, at) => ({ file, out: outputName(task, file), rows: written[at].rows })),
    ...agreement.toJSON(),
  };
}

/** Merging would refuse them too, but knows no names. */
function shardsOnOneGrid<T>({ files, job }: Batch, parts: readonly ({ grid: Float64Array; shard: T } | null)[]): T[] {
  const first = parts.findIndex(Boolean);
  if (first < 0) throw new TensorFdaError("MISSING_VALUES", job.caller, "no file has a complete row");
  const other = parts.findIndex((part) => part && !sameGrid(part.grid, parts[first]?.grid as Float64Array));
  if (other < 0) return parts.flatMap((part) => (part ? [part.shard] : []));
  const problem = `the curves of ${show(files[other])} are on another grid than those of ${show(files[first])}`;
  throw new TensorFdaError("INVALID_GRID", job.caller, problem);
}

/** Any estimator that has `partial` and `merge`, for as many rounds as it asks. The job owns the model. */
async function fitOverFiles(batch: Batch, task: ShardTask): Promise<Model> {
  const { job } = batch;
  const estimator = estimatorNamed(task.kind);
  const context = trainingContext(job, parametersOf(task));
  for (let previous: Model | undefined; ;) {
    const shared = previous && (await batch.share(await saveModel(previous)));
    const shards = shardsOnOneGrid(batch, await batch.map("partial", { ...task, previous: shared }));
    const merge = async (): Promise<Model> =>
      job.keep((await estimator.merge?.(shards, { ...context, previous })) as Model);
    const model = job.own(await job.scope(() => job.part(0, 0, merge)));
    if (!estimator.needsRound?.(model)) return model;
    previous?.dispose();
    previous = model;
  }
}

async function fpca(batch: Batch, { components, pve, missing = "error", onScores }: FpcaJobOptions): Promise<Fpca> {
  const model = await fitOverFiles(batch, { kind: "fpca", parameters: { components, pve }, samples: {}, missing });
  let firstRow = 0;
  for (const { ids, scores } of onScores
    ? await batch.map("scores", { model: await batch.share(await saveModel(model)), missing })
    : []) {
    onScores?.(ids ?? scores.map((_, row) => firstRow + row), scores);
    firstRow += scores.length;
  }
  return model as Fpca;
}

async function anova(batch: Batch, { omitMissing, ...given }: AnovaJobOptions): Promise<AnovaResult> {
  parseFormula("anova", given.formula ?? "");
  const options = { ...given, seed: given.seed ?? (await batch.seed()) };
  const shards = shardsOnOneGrid(batch, await batch.map("project", { ...options, omitMissing }));
  return anovaOfShards(shards, { ...options, ...batch.job.nested() });
}

async function kmeans(batch: Batch, { initial, ...parameters }: KmeansJobOptions): Promise<Kmeans> {
  const start = initial instanceof Curves || initial === undefined ? initial : await curvesInRows(batch, initial);
  const samples: ShardTask["samples"] = start ? { initial: await curvesRecord(batch.job, start) } : {};
  return (await fitOverFiles(batch, { kind: "kmeans", parameters, samples })) as Kmeans;
}

/** Reads files, in this process, until it has met all the rows. */
async function curvesInRows(batch: Batch, given: ArrayLike<number>): Promise<Curves> {
  const rows = isList(given) ? Array.from(given as ArrayLike<number>) : [NaN];
  const found = new Map<number, Curves>();
  let count = 0;
  for (const file of batch.files) {
    const x = await (await batch.open(file)).curves(true);
    for (const row of rows)
      if (Number.isInteger(row) && row >= count && row < count + x.length)
        found.set(row, batch.job.own(x.take([row - count])));
    count += x.length;
    if (rows.every((row) => found.has(row)))
      return joinRows(
        batch.job,
        rows.map((row) => found.get(row) as Curves),
      );
  }
  throw new TensorFdaError(
    "INVALID_OPTION",
    batch.job.caller,
    `initial must be curves, or row numbers from 0 to ${count - 1}, got ${show(given)}`,
  );
}

async function neighbors(
  batch: Batch,
  { queries, k: given, ...options }: NeighborsJobOptions,
): Promise<MergedNeighbors> {
  const { caller } = batch.job;
  expectPath(batch, "queries", queries);
  const k = readOptions(caller, { k: given }, ["k"]).integer("k", { min: 1 }) ?? 1;
  const found = await batch.map("search", { ...options, k, queries: await batch.input(queries) });
  const lists = found.filter((list) => list !== null);
  const count = total(lists.map(({ search }) => search.count));
  if (count < k)
    throw new TensorFdaError("INVALID_OPTION", caller, `k is ${k}, but the files hold ${count} curves; lower k`);
  return mergeNeighborLists(lists, k);
}

// prettier-ignore
const JOBS = {
  predict: { run: predict, options: ["model", "out", "probabilities", "neighbors"] },
  fpca: { run: fpca, options: ["components", "pve", "missing", "onScores"] },
  anova: { run: anova, options: ["formula", "factors", "heteroscedastic", "contrasts", "projections", "directions",
    "multivariate", "weights", "missing", "bootstrap", "level", "seed", "omitMissing"] },
  kmeans: { run: kmeans, options: ["k", "metric", "initial", "restarts", "iterations", "seed"] },
  neighbors: { run: neighbors, options: ["queries", "queriesObject", "label", "k", "weighting", "type", "omitMissing",
    "metric", "derivative", "derivativeMethod", "derived", "missing"] },
};

/**
 * Runs a job over many files, one part a file: in this process, or on the workers of a Redis queue. A run that was cut
 * short resumes when it is repeated.
 *
 * @example
 * ```ts
 * const pca = await runBatch("fpca", ["a.csv", "b.csv"], { components: 3, redis: "redis://queue:6379" });
 * ```
 */
export async function runBatch<Name extends keyof BatchJobs>(
  job: Name,
  files: readonly string[],
  options?: BatchJobs[Name][0],
): Promise<BatchJobs[Name][1]> {
  const { run, options: names } = JOBS[readChoice("runBatch", "job", job, Object.keys(JOBS)) as Name];
  return runJob("runBatch", options, [...names, ...BATCH_OPTIONS], (call, read) => {
    const own = Object.fromEntries(names.map((name) => [name, read.raw(name)]));
    const custom = names.find((name) => name !== "onScores" && typeof own[name] === "function");
    if (custom) throw read.invalid(custom, "a name, since a function cannot be sent to a worker");
    const identity = [job, { ...own, initial: own.initial instanceof Curves ? "curves" : own.initial }];
    return Batch.run<BatchJobs[keyof BatchJobs][1]>(call, read, files, identity, (batch) => run(batch, own as never));
  });
}

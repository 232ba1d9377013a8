import { mkdir } from "node:fs/promises";
import { dirname, posix } from "node:path";
import { Job, runJob } from "../core/job.js";
import { readOptions } from "../core/options.js";
import { Curves, expectCurves } from "../curves/curves.js";
import type { Id } from "../curves/layout.js";
import type { Estimator } from "../estimator/estimator.js";
import type { Label, PredictionType } from "../estimator/labels.js";
import type { Neighbors, Weighting } from "../estimator/neighbors.js";
import type { RequestedOutputs } from "../estimator/outputs.js";
import { checkParameters, trainingContext } from "../estimator/run.js";
import { Agreement, labelsOf } from "../io/agreement.js";
import { writePath } from "#files";
import { loadModel } from "../io/model-file.js";
import { scoreColumns, textColumns, withModelNames } from "../io/model-input.js";
import { besideScalars, tablesAsText } from "../io/table-text.js";
import { fitKnn } from "../methods/classification/fit-knn.js";
import { Fpca } from "../methods/decomposition/fpca.js";
import type { ComparisonOptions } from "../methods/distance/comparison.js";
import { restoreCurves, type CurvesRecord } from "../methods/distance/curves-record.js";
import { anovaShard, type AnovaOptions } from "../methods/inference/anova.js";
import { parseFormula } from "../methods/inference/formula.js";
import { GapFiller } from "../methods/inference/gaps.js";
import type { AnovaShard } from "../methods/inference/shards.js";
import { modelEstimators } from "../pipeline/kinds.js";
import type { Model } from "../pipeline/model.js";
import { describeModel, scoreTable } from "../pipeline/scoring.js";
import { completeRows } from "../table/complete-rows.js";
import { Table } from "../table/table.js";
import { PartFile } from "./part-file.js";

// What a worker can do with one file. Paths in a task's input are relative to the root.

export interface PredictTask extends RequestedOutputs {
  model: string;
  /** The folder for the outputs, which mirrors the folder `base` of the inputs. */
  out: string;
  base: string;
}

export function outputName({ out, base }: Pick<PredictTask, "out" | "base">, file: string): string {
  return posix.join(out, `${file.slice(base.length).replace(/(\.\w+)?(\.(gz|bz2|xz|zip))?$/i, "")}.csv`);
}

async function modelAt(file: PartFile, name: string): Promise<Model> {
  return loadModel(await file.storage.fileOf(name), file.run);
}

async function predict(task: PredictTask, file: PartFile): Promise<{ rows: number; sums: Agreement["sums"] }> {
  using model = await modelAt(file, task.model);
  const description = describeModel(model);
  const { target, classes, type } = description;
  const { probabilities, neighbors } = task;
  const { curve, options } = file.reading;
  const agreement = new Agreement(type === "regression");
  let rows = 0;
  async function* scored(): AsyncGenerator<Table> {
    for await (const given of file.tables("readBatches", target, { text: textColumns(description, options.text) })) {
      const batch = curve === undefined ? withModelNames(description, given) : given;
      const scores = await scoreTable(model, batch, { probabilities, neighbors, curve, ...file.run });
      if (scores.predictions && target !== undefined && batch.names.includes(target))
        agreement.add(labelsOf(batch, target), scores.predictions);
      rows += batch.length;
      yield besideScalars(batch, scoreColumns(scores, classes));
    }
  }
  const path = await file.storage.pathOf(outputName(task, file.name));
  await mkdir(dirname(path), { recursive: true });
  await writePath("batch", path, tablesAsText(scored(), ","));
  return { rows, sums: agreement.sums };
}

export interface ShardTask {
  kind: string;
  parameters: Record<string, unknown>;
  /** Parameters that are curves. */
  samples: Record<string, CurvesRecord>;
  /** The model of the round before. */
  previous?: string;
  missing?: "fillExtend" | "spline" | "error";
}

export function estimatorNamed(kind: string): Estimator<"curves"> {
  return modelEstimators().find((estimator) => estimator.kind === kind) as Estimator<"curves">;
}

export function parametersOf({ kind, parameters, samples }: ShardTask): Record<string, unknown> {
  const restored = Object.entries(samples).map(
    ([name, record]) => [name, restoreCurves("batch", structuredClone(record))] as const,
  );
  return checkParameters("batch", estimatorNamed(kind), { ...parameters, ...Object.fromEntries(restored) });
}

async function filled(job: Job, x: Curves, missing: ShardTask["missing"]): Promise<Curves> {
  if (!missing) return x;
  expectCurves(job.caller, "the file", x);
  const gaps = new GapFiller(readOptions(job.caller, { missing }, ["missing"]));
  const whole = await gaps.fill(job, x);
  for (const note of gaps.notes) job.note(note);
  return whole;
}

function partial(task: ShardTask, file: PartFile): Promise<{ grid: Float64Array; shard: unknown }> {
  return runJob("batch", file.run, [], async (job) => {
    const estimator = estimatorNamed(task.kind);
    const x = await filled(job, await file.curves(estimator.needsRound !== undefined), task.missing);
    const previous = task.previous === undefined ? undefined : job.own(await modelAt(file, task.previous));
    return {
      grid: x.points,
      shard: await estimator.partial?.(x, { ...trainingContext(job, parametersOf(task)), previous }),
    };
  });
}

function scores(
  task: { model: string } & Pick<ShardTask, "missing">,
  file: PartFile,
): Promise<{ ids: readonly Id[] | null; scores: number[][] }> {
  return runJob("batch", file.run, [], async (job) => {
    const x = await filled(job, await file.curves(false), task.missing);
    const model = job.own(await modelAt(file, task.model)) as Fpca;
    return { ids: x.layout.ids, scores: await model.transform(x, job.nested()) };
  });
}

async function usableRows(
  file: PartFile,
  names: readonly string[],
  omitMissing?: boolean,
  label?: string,
): Promise<Table> {
  const all = await file.whole(label);
  if (!omitMissing) return all;
  const data = completeRows(all, file.curvesIn(all), names);
  if (data.length < all.length)
    file.run.onNote?.(`Left out ${all.length - data.length} of ${all.length} rows as incomplete.`);
  return data;
}

async function project(
  { omitMissing, ...options }: AnovaOptions & { omitMissing?: boolean },
  file: PartFile,
): Promise<{ grid: Float64Array; shard: AnovaShard } | null> {
  const data = await usableRows(file, parseFormula("anova", options.formula).names, omitMissing);
  if (data.length === 0) return null;
  const shard = await anovaShard({ x: file.curvesIn(data), data }, { ...options, ...file.run });
  for (const note of shard.notes) file.run.onNote?.(note);
  return { grid: shard.axis.grid, shard };
}

export interface SearchTask extends ComparisonOptions {
  queries: string;
  queriesObject?: string;
  label?: string;
  k: number;
  weighting?: Weighting;
  type?: PredictionType;
  omitMissing?: boolean;
}

async function search(
  { queries, queriesObject, label, k, omitMissing, ...options }: SearchTask,
  file: PartFile,
): Promise<Neighbors | null> {
  const data = await usableRows(file, label === undefined ? [] : [label], omitMissing, label);
  if (data.length === 0) return null;
  const labels =
    label === undefined
      ? new Array<Label>(data.length).fill("")
      : options.type === "regression"
        ? data.numbers(label)
        : labelsOf(data, label);
  using model = await fitKnn(file.curvesIn(data), labels, { ...options, k: Math.min(k, data.length), ...file.run });
  const asked = await file.sibling(queries, queriesObject === undefined ? {} : { object: queriesObject });
  return { ...(await model.neighbors(asked.curvesIn(await asked.whole(label)), file.run)) };
}

export const TASKS = { predict, partial, scores, project, search };

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskValue<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

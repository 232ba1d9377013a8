import { readChoice, show } from "../../core/options.js";
import { formatNumber } from "../../core/text-table.js";
import type { Id } from "../../curves/layout.js";
import type { Weighting } from "../../estimator/neighbors.js";
import type { RequestedOutputs } from "../../estimator/outputs.js";
import { Agreement, labelsOf } from "../../io/agreement.js";
import { saveModel } from "../../io/model-file.js";
import { scoreColumns } from "../../io/model-input.js";
import { besideScalars } from "../../io/table-text.js";
import type { BatchOptions, BatchStatus } from "../../jobs/batch.js";
import { runBatch, type AnovaJobOptions } from "../../jobs/jobs.js";
import { total } from "../../linalg/vectors.js";
import { kmeans } from "../../methods/clustering/kmeans.js";
import type { FpcaOptions } from "../../methods/decomposition/fit.js";
import { readDigits } from "../../methods/inference/decision.js";
import { table } from "../../table/create.js";
import { Table } from "../../table/table.js";
import type { Action } from "../action.js";
import { commandError } from "../failure.js";
import type { ComparisonFlags, FileFlags } from "../flags.js";
import { Input } from "../input.js";
import { modelJson } from "../model-json.js";
import { anovaOptions, type AnovaTestFlags, comparisonOptions, readerOptions } from "../options.js";
import { Output, type OutputFlags } from "../output.js";
import { parametersFrom } from "../parameter-flags.js";
import { expandPaths } from "../paths.js";
import { Terminal } from "../terminal.js";

interface BatchFlags
  extends
    FileFlags,
    OutputFlags,
    ComparisonFlags,
    RequestedOutputs,
    Pick<BatchOptions, "redis" | "root">,
    Pick<FpcaOptions, "components" | "pve">,
    AnovaTestFlags {
  model?: string;
  save?: string;
  digits?: number;
  queries: string;
  testObject?: string;
  label?: string;
  regression?: boolean;
  weighting?: Weighting;
}

interface Request {
  terminal: Terminal;
  paths: readonly string[];
  flags: BatchFlags;
  shared: BatchOptions;
}

const filesIn = (paths: readonly string[]): string[] => [expandPaths(paths)].flat();

const JOBS: Record<string, (request: Request) => Promise<void>> = {
  async predict({ terminal, paths, flags, shared }) {
    const [model, ...inputs] = flags.model === undefined ? paths : [flags.model, ...paths];
    if (inputs.length === 0) throw commandError("INVALID_OPTION", "batch predict needs a model, and then the files");
    const { out = "", probabilities, neighbors } = flags;
    const result = await runBatch("predict", filesIn(inputs), { ...shared, model, out, probabilities, neighbors });
    const { files, accuracy, rmse, labelled } = result;
    const measure = accuracy === null ? `RMSE ${formatNumber(rmse ?? NaN)}` : `accuracy ${formatNumber(accuracy)}`;
    const summary = `Wrote ${total(files.map(({ rows }) => rows))} rows in ${files.length} files to ${show(out)}`;
    await terminal.report(flags.json, result, [labelled > 0 ? `${summary}; ${measure} on ${labelled} rows` : summary]);
  },

  async fpca({ terminal, paths, flags, shared }) {
    const { components, pve = components === undefined ? undefined : 1, missing, save, curve } = flags;
    const [ids, scores]: [Id[][], number[][][]] = [[], []];
    const onScores = flags.json
      ? (own: readonly Id[], rows: number[][]) => void [ids.push([...own]), scores.push(rows)]
      : undefined;
    using fpca = await runBatch("fpca", filesIn(paths), { ...shared, components, pve, missing, onScores });
    if (save !== undefined) await saveModel(fpca, { path: save, curve });
    await terminal.report(flags.json, { ...fpca.toJSON(), ids: ids.flat(), scores: scores.flat(), count: fpca.count }, [
      fpca,
    ]);
  },

  async anova({ terminal, paths, flags, shared }) {
    const digits = readDigits({ digits: flags.digits });
    const options = { ...shared, ...anovaOptions(flags), omitMissing: flags.omitMissing };
    const result = await runBatch("anova", filesIn(paths), options as AnovaJobOptions);
    await terminal.report(flags.json, result, [result.toString({ digits })]);
  },

  async kmeans({ terminal, paths, flags, shared }) {
    const { out, save, curve } = flags;
    const output = new Output(terminal, { out });
    using model = await runBatch("kmeans", filesIn(paths), { ...shared, ...parametersFrom(flags, kmeans) });
    if (save !== undefined) await saveModel(model, { path: save, curve });
    if (out !== undefined)
      await output.writeTables([table({ row: [...model.clusters.keys()], cluster: model.clusters }) as Table]);
    if (out !== "-") await terminal.report(flags.json, await modelJson(model), [model]);
  },

  async neighbors({ terminal, paths, flags, shared }) {
    const { queries, label, weighting, regression = false, omitMissing, k: [k, ...others] = [] } = flags;
    if (others.length > 0)
      throw commandError("INVALID_OPTION", "a batch takes one -k; choose it on a single file with knn");
    const output = new Output(terminal, flags);
    const asked = await new Input(terminal, queries, { ...flags, object: flags.testObject ?? flags.object }).whole();
    const type = regression ? "regression" : "classification";
    const options = {
      ...shared,
      ...comparisonOptions(flags),
      queries,
      queriesObject: flags.testObject,
      label,
      k,
      weighting,
      type,
      omitMissing,
    } as const;
    const { search, predictions, probabilities, labels, ...found } = await runBatch(
      "neighbors",
      filesIn(paths),
      options,
    );
    const agreement = new Agreement(regression);
    if (label !== undefined && asked.names.includes(label)) agreement.add(labelsOf(asked, label), predictions);
    const votes =
      label === undefined
        ? {}
        : { predictions, probabilities, classes: search.classes ?? undefined, ...agreement.toJSON() };
    const neighbors = { ...found, ...(label !== undefined && { labels }) };
    if (output.isJson) return output.write([`${JSON.stringify({ ...votes, neighbors, k: search.k })}\n`]);
    await output.writeTables([
      besideScalars(
        asked,
        scoreColumns({ predictions: label === undefined ? undefined : predictions, neighbors: { ...found, labels } }),
      ),
    ]);
    if (!agreement.isEmpty) terminal.note(String(agreement));
  },
};

function describeStatus({ round, done, parts, secondsLeft: left }: BatchStatus): string {
  const time = left === null ? "" : `, ${left < 120 ? `${Math.ceil(left)} s` : `${Math.round(left / 60)} min`} left`;
  return `${round > 1 ? `round ${round}: ` : ""}${done} of ${parts} parts${time}`;
}

export const action: Action<BatchFlags> = (terminal, [job, ...paths], flags) => {
  const { redis, root, curve } = flags;
  let text = "";
  const bar = terminal.progress(() => text);
  const onStatus = (status: BatchStatus): void => {
    text = describeStatus(status);
    bar.onProgress?.(status.done / status.parts);
  };
  const shared = { redis, root, curve, read: readerOptions(flags), onStatus, onNote: terminal.onNote };
  return JOBS[readChoice("tensorfda", "the job", job, Object.keys(JOBS))]({ terminal, paths, flags, shared });
};

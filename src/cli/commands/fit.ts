import * as value from "../values.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { currentBackend } from "../../core/backends/select.js";
import { channels } from "../../curves/channels.js";
import type { Estimator } from "../../estimator/estimator.js";
import type { Label } from "../../estimator/labels.js";
import { claimName } from "../../estimator/parameters.js";
import { Agreement, labelsOf } from "../../io/agreement.js";
import { saveModel } from "../../io/model-file.js";
import { scoreColumns, textColumns, withModelNames } from "../../io/model-input.js";
import { besideScalars } from "../../io/table-text.js";
import { crossValidate } from "../../pipeline/cross-validate.js";
import { fitPipeline } from "../../pipeline/fit-pipeline.js";
import { modelEstimators } from "../../pipeline/kinds.js";
import { Learner } from "../../pipeline/learner.js";
import { Pipeline } from "../../pipeline/pipeline.js";
import { describeModel, scoreTable, type TableScores } from "../../pipeline/scoring.js";
import { task } from "../../pipeline/task.js";
import { tune } from "../../pipeline/tuning/tune.js";
import { isMissing } from "../../table/column.js";
import { Table } from "../../table/table.js";
import type { Action } from "../action.js";
import { commandError, locate } from "../failure.js";
import { flagOf, type FileFlags, type GapFlags } from "../flags.js";
import { Input } from "../input.js";
import { modelJson } from "../model-json.js";
import { expectSvgName, Output, type OutputFlags } from "../output.js";
import { parametersFrom } from "../parameter-flags.js";
import { estimatorAmong, kindNamed, makeLearner, makeStep, readPlan, stepEstimators, type Plan } from "../plan.js";
import { Terminal } from "../terminal.js";

interface FitFlags extends FileFlags, OutputFlags, Pick<GapFlags, "omitMissing"> {
  target?: string;
  regression?: boolean;
  classification?: boolean;
  covariates?: string[];
  channels?: string[];
  steps?: string[];
  test?: string;
  save?: string;
  plot?: string;
  folds?: number;
  repeats?: number;
  groups?: string;
  tune?: value.Pair[];
  candidates?: number;
  outerFolds?: number;
  seed?: number;
}

const refuse = (problem: string): TensorFdaError => commandError("INVALID_OPTION", problem);

export const action: Action<FitFlags> = async (terminal, [kind, ...paths], flags) => {
  const { target, test, save, plot, out, folds, repeats, seed, candidates, outerFolds } = flags;
  const { grid, ...plan } = await planOf(kind, flags);
  const { estimator } = plan.learner;
  checkFlags(flags, estimator, grid !== undefined);
  const output = new Output(terminal, { out });
  const input = new Input(terminal, paths, { ...flags, label: target });
  const { data, features } = trainingRows(input, await input.whole(), flags, plan);
  const type = flags.classification
    ? "classification"
    : flags.regression
      ? "regression"
      : estimator.target?.length === 1
        ? estimator.target[0]
        : undefined;
  const problem = target === undefined ? undefined : task(data, { target, features, groups: flags.groups, type });

  const options = { ...plan, onWarning: (): void => undefined };
  const resampling = { ...options, folds, repeats, seed };
  const tuning =
    problem &&
    grid &&
    (await tune(problem, { ...resampling, grid, candidates, outerFolds, ...terminal.run("tuning") }));
  const validation = tuning
    ? tuning.nested
    : problem && (folds ?? repeats) !== undefined
      ? await crossValidate(problem, { ...resampling, ...terminal.run("cross-validating") })
      : undefined;
  using pipeline =
    tuning?.pipeline ??
    (await fitPipeline(problem ?? data.select(features), { ...options, ...terminal.run("fitting") }));
  if (save !== undefined) await saveModel(pipeline, { path: save });

  const description = describeModel(pipeline);
  const testing =
    test === undefined
      ? undefined
      : new Input(terminal, test, { ...flags, label: target, text: textColumns(description, flags.text) });
  const rows = testing
    ? withModelNames(description, await testing.whole())
    : validation
      ? data.take(validation.rows)
      : data;
  const isWanted = testing ?? out ?? plot ?? flags.json;
  const scores =
    validation && !testing
      ? { predictions: validation.predictions }
      : isWanted
        ? await scoreRows(terminal, pipeline, rows, testing ?? input)
        : {};
  const truth = target !== undefined && rows.names.includes(target) ? labelsOf(rows, target) : [];
  const agreement = new Agreement(!description.classes);
  agreement.add(truth, scores.predictions ?? []);
  const source = testing ? "test" : validation ? "held-out" : "training";

  if (out !== undefined) await output.writeTables([besideScalars(rows, scoreColumns(scores))]);
  if (plot !== undefined) {
    const known = [...truth.keys()].filter((row) => !isMissing(truth[row]));
    const pick = (all: readonly Label[] = []): Label[] => known.map((row) => all[row]);
    const predicted = {
      truth: pick(truth),
      predictions: pick(scores.predictions),
      areClasses: !!description.classes,
      subtitle: `On the ${source} rows`,
    };
    using seen = await pipeline.transform(data);
    const x = seen.curveNames.length === 1 ? seen.curves() : undefined;
    await (
      await import("../drawings.js")
    ).drawFit(
      plot,
      { model: pipeline.model, x, tuning, predicted: known.length > 0 ? predicted : undefined },
      terminal.run("drawing"),
    );
  }
  if (out === "-") return;
  const json = flags.json && {
    kind: estimator.kind,
    model: await modelJson(pipeline.model),
    crossValidation: validation && {
      measure: validation.measure,
      score: validation.score,
      baseline: validation.baseline,
    },
    tuning: tuning && { measure: tuning.measure, best: tuning.best, ranking: tuning.ranking },
    rows: source,
    ...scores,
    ...agreement.toJSON(),
    backend: (await currentBackend()).name,
  };
  const tested = testing && !agreement.isEmpty ? [`Test: ${agreement}`] : [];
  await terminal.report(flags.json, json, [pipeline, ...[tuning ?? validation ?? []].flat(), ...tested]);
};

async function planOf(kind: string, flags: FitFlags): Promise<Plan & { learner: Learner }> {
  const fromFlags = (): Plan => ({
    steps: [],
    learner: makeLearner(kind, parametersFrom(flags, estimatorAmong(modelEstimators(), kind))),
  });
  const { steps: own, learner, grid } = kind.endsWith(".json") ? await readPlan(kind) : fromFlags();
  if (!learner) throw refuse(`${kind} has no learner; add one, or use tensorfda transform`);
  const list = [...(flags.steps ?? []).map((name) => makeStep(name)), ...own];
  if (learner.estimator.takes === "features" && !kind.endsWith(".json")) {
    const leavesCurves = list.every((step) => estimatorAmong(stepEstimators(), step.kind).outputs.includes("curves"));
    if (leavesCurves) list.push(makeStep("flatten"));
  }
  const tuned =
    flags.tune && Object.fromEntries(flags.tune.map(([name, values]) => [kindNamed(name), value.list(values)]));
  return { steps: list, learner, grid: grid || tuned ? { ...grid, ...tuned } : undefined };
}

/** A flag that would have no effect is refused, not ignored. */
function checkFlags(flags: FitFlags, { kind, target }: Estimator, isTuned: boolean): void {
  expectSvgName("--plot", flags.plot);
  const given = (names: (keyof FitFlags)[]): string | undefined => names.find((name) => flags[name] !== undefined);
  if (target && flags.target === undefined) throw refuse(`${kind} needs --label, the column to predict`);
  const supervised = given(["target", "folds", "repeats", "groups", "tune", "regression", "classification"]);
  if (!target && (supervised ?? isTuned))
    throw refuse(`${kind} predicts no column, so it has no use for ${flagOf(supervised ?? "tune")}`);
  const searching = given(["candidates", "outerFolds"]);
  if (searching && !isTuned) throw refuse(`${flagOf(searching)} needs --tune`);
  if (flags.regression && flags.classification) throw refuse("give --regression or --classification, not both");
}

function trainingRows(
  input: Input,
  all: Table,
  flags: FitFlags,
  { steps: list, learner }: Plan & { learner: Learner },
): { data: Table; features: string[] } {
  const { channels: names, covariates = [], target } = flags;
  const { takes, kind, covariates: takesScalars } = learner.estimator;
  if (covariates.length > 0 && takes === "curves" && !takesScalars && list.length === 0)
    throw refuse(`${kind} has no use for --covariates`);
  const needsOne = takes === "curves" && list.length === 0;
  const curves =
    names?.map((name) => input.curveName(all, name)) ?? (needsOne ? [input.curveName(all)] : input.curveNames(all));
  const usable = input.usableRows(all, curves[0], target === undefined ? [] : [target]);
  const dated = target !== undefined && usable.scalars(target)[0] instanceof Date;
  const data = (dated ? usable.withColumns({ [target]: labelsOf(usable, target) }) : usable) as Table;
  // A formula picks its own variables.
  const scalars =
    takes === "table" && !flags.covariates ? data.names.filter((name) => !data.curveNames.includes(name)) : covariates;
  if (!names) return { data, features: [...curves, ...scalars] };
  const joined = claimName("channels", new Set(data.names));
  const x = channels(Object.fromEntries(names.map((name) => [name, data.curves(name)])));
  return { data: data.withColumns({ [joined]: x }) as Table, features: [joined, ...scalars] };
}

async function scoreRows(terminal: Terminal, pipeline: Pipeline, rows: Table, input: Input): Promise<TableScores> {
  try {
    return await scoreTable(pipeline, rows, terminal.run("predicting"));
  } catch (error) {
    throw locate(error, input.name);
  }
}

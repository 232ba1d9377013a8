import type { Command } from "commander";
import * as value from "./values.js";
import { readChoice } from "../core/options.js";
import type { Estimator } from "../estimator/estimator.js";
import { kmeans } from "../methods/clustering/kmeans.js";
import { modelEstimators } from "../pipeline/kinds.js";
import {
  addAnovaFlags,
  addComparisonFlags,
  addFileFlags,
  addFpcaFlags,
  addGapFlags,
  addPredictFlags,
  CSV_OUT,
} from "./flags.js";
import { addParameterFlags } from "./parameter-flags.js";
import { estimatorAmong, kindNamed, stepEstimators } from "./plan.js";

// The flags of commands whose first argument is a kind or a job, and brings flags of its own.

const SAVE = ["--save <model>", "write the model to a file, for predict and serve"] as const;
const PLOT = ["--plot <file>", "draw the result into an .svg file"] as const;

/** With a kind among the arguments, its flags; without, the list of kinds as help. */
function addKind(command: Command, args: readonly string[], estimators: readonly Estimator[]): Command {
  const named = args.flatMap((arg) =>
    arg.endsWith(".json") ? [null] : (estimators.find(({ kind }) => kind === kindNamed(arg)) ?? []),
  );
  if (named[0]) return addParameterFlags(command.description(named[0].help), named[0]);
  // Its flags would be refused as unknown, which would hide the cause.
  if (named.length === 0 && /^\w/.test(args[0] ?? "")) estimatorAmong(estimators, args[0]);
  const lines = estimators.map(({ kind, help }) => `  ${kind.padEnd(18)}${help}`);
  return command.addHelpText(
    "after",
    ["", `Kinds (tensorfda ${command.name()} KIND --help lists the flags of one):`, ...lines].join("\n"),
  );
}

export function addFitFlags(command: Command, args: readonly string[]): Command {
  command
    .option("--label, --target <column>", "the column to predict")
    .option("--regression", "predict numbers (the default for a column of numbers)")
    .option("--classification", "treat a column of numbers as classes")
    .option("--covariates <columns>", "scalar columns to use beside the curves", value.names)
    .option("--channels <curves>", "curve columns to join as the channels of one", value.names)
    .option("--steps <kinds>", "steps before the model, with their defaults, such as smooth,derive", value.names)
    .option("--omit-missing", "leave out rows that lack a needed value or have an empty curve")
    .option("--test <file>", "predict this file")
    .option(...SAVE)
    .option(
      "--out <file>",
      "write each row's result (of --test, else held out by --folds, else fitted) as .csv, .tsv or .json",
    )
    .option(...PLOT)
    .optionsGroup("Cross-validation and tuning:")
    .option("--folds <count>", "cross-validate with this many folds", value.integer)
    .option("--repeats <count>", "draw the folds this many times", value.integer)
    .option("--groups <column>", "rows with equal cells here stay in one fold")
    .option("--tune <parameter=values>", "such as k=1,3,5 or fpca.components=2,4; may be repeated", value.pairs)
    .option("--candidates <count>", "try only this many combinations, at random", value.integer)
    .option("--outer-folds <count>", "score the whole search by an outer cross-validation", value.integer)
    .option("--seed <number>", "fixes the folds and all other draws", value.integer);
  return addFileFlags(addKind(command, args, modelEstimators()));
}

export function addTransformFlags(command: Command, args: readonly string[]): Command {
  command
    .option(...CSV_OUT)
    .option("--save <model>", "write the fitted steps to a file, for predict and serve")
    .option(...PLOT);
  return addFileFlags(addKind(command, args, stepEstimators()));
}

const JOB_FLAGS: Record<string, (command: Command) => Command> = {
  predict: (command) =>
    addPredictFlags(
      command
        .option("--model <file>", "the saved model, unless it stands before the files")
        .requiredOption("--out <folder>", "gets one CSV file for each input"),
    ),
  fpca: (command) => addFpcaFlags(command.option("--missing <rule>", "fill gaps first, by fillExtend or spline")),
  anova: addAnovaFlags,
  kmeans: (command) =>
    addFileFlags(
      addParameterFlags(
        command.option(...SAVE).option("--out <file>", "write each row's cluster as .csv, .tsv or .json"),
        kmeans,
      ),
    ),
  neighbors(command) {
    command
      .requiredOption("--test, --queries <file>", "the curves whose neighbours are wanted")
      .option("--test-object <name>", "the part of that file, if it is not that of --object")
      .option("--label <column>", "the column that the neighbours vote on")
      .option("--regression", "average numeric labels, rather than treat them as classes")
      .option("--weighting <name>", "uniform (default) or distance")
      .option(...CSV_OUT);
    return addFileFlags(addGapFlags(addComparisonFlags(command)));
  },
};

export function addBatchFlags(command: Command, args: readonly string[]): Command {
  command
    .option("--redis <url>", "run on the workers of this queue; TENSORFDA_REDIS_PASSWORD may hold its password")
    .option("--root <folder>", "this machine's path to the shared folder (default: the current one)");
  const jobs = Object.keys(JOB_FLAGS);
  const job = args.find((arg) => jobs.includes(arg));
  if (job) return JOB_FLAGS[job](command);
  if (/^\w/.test(args[0] ?? "")) readChoice("tensorfda", "the job", args[0], jobs);
  return command.addHelpText("after", "\ntensorfda batch JOB --help lists the flags of one job.");
}

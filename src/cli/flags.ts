import { type Command, Option } from "commander";
import type { BackendName } from "../core/backends/loaders.js";
import type { ComparisonOptions } from "../methods/distance/comparison.js";
import type { ReadOptions } from "../io/options.js";
import type { AnovaOptions } from "../methods/inference/anova.js";
import * as value from "./values.js";

// Groups of flags that several commands share. Each is spelt as the library's option, which error messages rely on.

export interface CommonFlags {
  curve?: string;
  backend?: BackendName | "auto";
  json?: boolean;
  profile?: boolean;
}

export function addCommonFlags(command: Command): Command {
  return command
    .optionsGroup("Common options:")
    .option("--curve <name>", "the curve column: x for the columns x_1, x_2, …")
    .option("--backend <name>", "auto (default), webgpu, webgl, simd, cpu or tensorflow")
    .option("--json", "print the result as JSON")
    .option("--profile", "report on standard error which kernels ran where, and for how long")
    .helpOption("-h, --help", "show this help");
}

export type FileFlags = CommonFlags & ReadOptions;

export function readerFlags(): Option[] {
  const flag = <T>(usage: string, description: string, parse?: (text: string, earlier: T) => T): Option =>
    parse ? new Option(usage, description).argParser(parse) : new Option(usage, description);
  const long = [
    flag("--id <columns>", "the columns that tell curves apart", value.names),
    flag("--arg <column>", "the column of time or position; marks the file as long"),
    flag("--value <columns>", "the columns of observed values", value.names),
    flag("--duplicates <rule>", "for a repeated id and argument: error (default), mean, first or last"),
    flag("--resolution <step>", "round arguments to multiples of this", value.number),
    flag("--grid <points>", "interpolate onto 0,1,2,… or LEFT..RIGHT/POINTS", value.grid),
    flag("--interpolation <rule>", "linear (default), fillExtend, locf, nocb or spline"),
    flag("--elapsed [unit]", "count from each id's first reading; dates in seconds, minutes, hours (default) or days"),
    flag("--daily", "one curve for each id and day"),
    flag("--time-zone <name>", "where the days of --daily start, such as Europe/Berlin"),
  ];
  const reading = [
    flag("--format <name>", "csv, json, jsonl, xlsx, arrow, parquet, npy, r, mat, ts, arff or jcamp"),
    flag("--encoding <label>", "such as windows-1252"),
    flag("--separator <text>", 'what separates cells, such as ";" or "\\t"'),
    flag("--decimal <mark>", '"." or ","'),
    flag("--date-order <order>", "dmy or mdy"),
    flag("--skip-rows <count>", "lines above the header", value.integer),
    flag("--skip-footer <count>", "rows below the data", value.integer),
    flag("--header [rows]", "the file has a header, of this many rows", value.integer),
    flag("--no-header", "the file has no header"),
    flag("--fill", "rows may end early"),
    flag("--na <text>", "a spelling of a missing value; may be repeated", value.repeated),
    flag("--text <column>", "a column to keep as text; may be repeated", value.repeated),
    flag("--keep <columns>", "the only columns to read, beside those that other flags name", value.names),
    flag("--drop <columns>", "columns to leave out", value.names),
    flag("--no-curves", "do not gather x_1, x_2, … into curves"),
    flag("--by <row|column>", "whether each row or each column is a curve"),
    flag("--sheet <name>", "the sheet of a workbook, or its number", value.sheet),
    flag("--object <name>", "the part of an R, MATLAB or JSON file, such as 'phoneme$learn'"),
    flag("--max-bytes <count>", "the most bytes to read, after decompression", value.number),
  ];
  return [
    ...long.map((option) => option.helpGroup("Long tables, with one row an observation:")),
    ...reading.map((option) => option.helpGroup("Reading files (found from the content unless given):")),
  ];
}

export function addFileFlags(command: Command): Command {
  return readerFlags().reduce((built, option) => built.addOption(option), addCommonFlags(command));
}

export interface ComparisonFlags extends Pick<ComparisonOptions, "derivative" | "derivativeMethod"> {
  k?: number[];
  metric?: string;
  metricOption?: value.Pair[];
}

export function addComparisonFlags(command: Command): Command {
  return command
    .option(
      "-k, --k <count>",
      "neighbours (default 1); of a list such as 1,3,5, the best by leave-one-out",
      value.integers,
    )
    .option("--metric <name>", "l2 (default), l1, euclidean, dtw, …")
    .option("--metric-option <name=value>", "such as window=0.1; may be repeated", value.pairs)
    .option("--derivative <order>", "compare this derivative (default 0)", value.integer)
    .option("--derivative-method <name>", "central (default), diff or spline");
}

export interface DesignFlags extends Pick<AnovaOptions, "projections" | "directions" | "seed" | "factors" | "level"> {
  homoscedastic?: boolean;
  contrast?: value.Pair[];
}

export function addDesignFlags(command: Command): Command {
  return command
    .option("--seed <number>", "fixes directions and resamples", value.integer)
    .option("--projections <counts>", "how many directions, such as 5,30 (default 30)", value.integers)
    .option("--directions <process>", "whiteNoise (default), wiener, matern, …")
    .option("--homoscedastic", "one variance for all cells; allows covariates")
    .option("--factors <columns>", "numeric columns that are factors", value.names)
    .option(
      "--contrast <factor=kind>",
      "helmert, sum, treatment, or coefficients as soil=1,-2,1; may be repeated",
      value.pairs,
    )
    .option("--level <share>", "the confidence level (default 0.95)", value.number);
}

export interface GapFlags {
  missing?: ComparisonOptions["missing"];
  omitMissing?: boolean;
}

export function addGapFlags(command: Command): Command {
  return command
    .addOption(
      new Option("--missing <rule>", "how gaps are filled (default fillExtend)").choices([
        "fillExtend",
        "spline",
        "error",
      ]),
    )
    .option("--omit-missing", "leave out rows that lack a needed value or have an empty curve");
}

const DIGITS = ["--digits <count>", "significant digits in the table (default 4)", value.integer] as const;
export const CSV_OUT = ["--out <file>", "write a .csv, .tsv or .json file in place of standard output"] as const;

export function addFpcaFlags(command: Command): Command {
  command
    .option("--components <count>", "keep this many components", value.integer)
    .option("--pve <share>", "keep the fewest that explain this share of the variance (default 0.995)", value.number)
    .option("--save <model>", "write the model to a file; predict then gives scores");
  return addFileFlags(command);
}

export function addAnovaFlags(command: Command): Command {
  addDesignFlags(command.requiredOption("--formula <terms>", "columns joined by +, :, * and -, as in R"))
    .option("--bootstrap <count>", "add bootstrap p-values from this many resamples", value.integer)
    .option("--multivariate", "treat rows as vectors, not curves")
    .option("--weights <numbers>", "with --multivariate, one weight a coordinate", value.numbers)
    .option(...DIGITS);
  return addFileFlags(addGapFlags(command));
}

export function addPredictFlags(command: Command): Command {
  command
    .option("--probabilities", "add each class's probability")
    .option("--neighbors", "add the ids and distances of a kNN model's neighbours");
  return addFileFlags(command);
}

/** The flag for an option of the library. */
export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

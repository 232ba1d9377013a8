import { show } from "../core/options.js";
import type { ReadOptions } from "../io/options.js";
import type { ComparisonOptions } from "../methods/distance/comparison.js";
import type { Metric } from "../methods/distance/metric.js";
import type { AnovaOptions } from "../methods/inference/anova.js";
import type { Contrasts } from "../methods/inference/contrasts.js";
import { commandError } from "./failure.js";
import { readerFlags, type ComparisonFlags, type DesignFlags, type FileFlags, type GapFlags } from "./flags.js";
import type { Pair } from "./values.js";

// Groups of flags as the library's options, which the library then checks.

export function readerOptions(flags: FileFlags): ReadOptions {
  const names = readerFlags().map((option) => option.attributeName() as keyof ReadOptions);
  return Object.fromEntries(names.map((name) => [name, flags[name]]));
}

export function metricOf({
  metric: name = "l2",
  metricOption,
}: Pick<ComparisonFlags, "metric" | "metricOption">): Metric {
  const settings = metricOption?.map(([option, text]) => [option, settingOf(option, text)]);
  return (settings ? { ...Object.fromEntries(settings), name } : name) as Metric;
}

export function comparisonOptions(flags: ComparisonFlags & GapFlags): ComparisonOptions {
  const { derivative, derivativeMethod, missing } = flags;
  return { metric: metricOf(flags), derivative, derivativeMethod, missing };
}

function settingOf(option: string, text: string): unknown {
  if (text === "true" || text === "false") return text === "true";
  const numbers = numbersIn(text);
  // The positions of the metric "points" are a list even if there is one.
  return numbers?.length === 1 && option !== "at" ? numbers[0] : (numbers ?? text);
}

function numbersIn(text: string): number[] | undefined {
  const numbers = text.split(",").map((part) => (part.trim() === "" ? NaN : Number(part)));
  return numbers.some(Number.isNaN) ? undefined : numbers;
}

export function designOptions(flags: DesignFlags): Omit<AnovaOptions, "formula"> {
  const { projections, directions, seed, factors, level, homoscedastic, contrast = [] } = flags;
  const contrasts = Object.fromEntries(contrast.map(([factor]) => [factor, contrastsOf(factor, contrast)]));
  return { projections, directions, seed, factors, level, contrasts, heteroscedastic: !homoscedastic };
}

export interface AnovaTestFlags
  extends DesignFlags, GapFlags, Pick<AnovaOptions, "formula" | "bootstrap" | "multivariate" | "weights"> {}

export function anovaOptions(flags: AnovaTestFlags): AnovaOptions {
  const { formula, bootstrap, multivariate, weights, missing } = flags;
  return { ...designOptions(flags), formula, bootstrap, multivariate, weights, missing };
}

/** Each list of coefficients is a column of the factor's matrix. */
function contrastsOf(factor: string, all: readonly Pair[]): Contrasts {
  const texts = all.filter(([name]) => name === factor).map(([, text]) => text);
  const columns = texts.map((text) => numbersIn(text) ?? []);
  if (texts.length === 1 && columns[0].length === 0) return texts[0] as Contrasts;
  if (columns.every(({ length }) => length > 0 && length === columns[0].length)) {
    return columns[0].map((_, level) => columns.map((column) => column[level]));
  }
  const problem = `--contrast for ${show(factor)} takes one name, or lists of coefficients of one length, got ${show(texts)}`;
  throw commandError("INVALID_OPTION", problem);
}

import type { OptionReader } from "../../core/options.js";
import { CHANNEL_WEIGHTS, type ChannelOptions } from "../../estimator/training-grid.js";
import { defineMetric } from "./metrics/catalogue.js";
import { type ParameterTable, readParameters } from "../../estimator/parameters.js";
import type { Metric } from "./metric.js";

/** How curves are prepared and compared, wherever distances are taken. */
export interface ComparisonOptions extends ChannelOptions {
  /** Default `"l2"`. */
  metric?: Metric;
  /** The order of the derivative that is compared. Default 0. */
  derivative?: number;
  /**
   * `"central"` (the default) is `derive`; `"diff"` takes plain differences of neighbouring values, on an evenly
   * respaced grid; `"spline"` differentiates the result of `fitBasis`.
   */
  derivativeMethod?: "central" | "diff" | "spline";
  /** Says that the curves given are that derivative already, so that none is taken. Default false. */
  derived?: boolean;
  /** How gaps are filled and curves are moved to the first sample's grid; `"error"` refuses gaps. Default `"fillExtend"`. */
  missing?: "fillExtend" | "spline" | "error";
}

/** Checked, with every default filled in. */
export type Comparison = Required<Omit<ComparisonOptions, "channelWeights">> & ChannelOptions;

export const COMPARISON_OPTIONS = [
  "metric",
  "derivative",
  "derivativeMethod",
  "derived",
  "missing",
  "channelWeights",
] as const;

export const COMPARISON_PARAMETERS: ParameterTable<Comparison> = {
  metric: { type: "other", default: "l2", read: readMetric, help: "How two curves are compared" },
  derivative: { type: "integer", min: 0, default: 0, help: "The order of the derivative that is compared" },
  derivativeMethod: {
    type: "choice",
    choices: ["central", "diff", "spline"],
    default: "central",
    help: "How the derivative is taken",
  },
  derived: { type: "boolean", default: false, help: "Whether the curves are that derivative already" },
  missing: {
    type: "choice",
    choices: ["fillExtend", "spline", "error"],
    default: "fillExtend",
    help: "How gaps are filled",
  },
  channelWeights: CHANNEL_WEIGHTS,
};

export function readComparison(read: OptionReader<(typeof COMPARISON_OPTIONS)[number]>): Comparison {
  return readParameters(read, COMPARISON_PARAMETERS);
}

export function readMetric(value: unknown, caller: string): Metric {
  const metric = value as Metric;
  defineMetric(caller, metric);
  return typeof metric === "object" ? plainCopy(metric) : metric;
}

/** The user may change their object later, and a model must be able to save it as JSON. */
function plainCopy<T extends object>(metric: T): T {
  const copy = (value: unknown): unknown =>
    typeof value === "object" ? Array.from(value as ArrayLike<number>) : value;
  const given = Object.entries(metric).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, copy(value)])) as T;
}

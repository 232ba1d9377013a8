import type { OptionReader } from "../../core/options.js";
import { defineMetric } from "./metrics/catalogue.js";
import type { Metric } from "./metric.js";

/** How curves are prepared and compared, wherever distances are taken. */
export interface ComparisonOptions {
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
export type Comparison = Required<ComparisonOptions>;

export const COMPARISON_OPTIONS = ["metric", "derivative", "derivativeMethod", "derived", "missing"] as const;

export function readComparison(read: OptionReader<(typeof COMPARISON_OPTIONS)[number]>): Comparison {
  const given = read.raw("metric");
  const metric = (given === undefined ? "l2" : given) as Metric;
  defineMetric(read.caller, metric);
  return {
    metric: typeof metric === "object" ? plainCopy(metric) : metric,
    derivative: read.integer("derivative", { min: 0 }) ?? 0,
    derivativeMethod: read.choice("derivativeMethod", ["central", "diff", "spline"]) ?? "central",
    derived: read.boolean("derived") ?? false,
    missing: read.choice("missing", ["fillExtend", "spline", "error"]) ?? "fillExtend",
  };
}

/** The user may change their object later, and a model must be able to save it as JSON. */
function plainCopy<T extends object>(metric: T): T {
  const copy = (value: unknown): unknown =>
    typeof value === "object" ? Array.from(value as ArrayLike<number>) : value;
  const given = Object.entries(metric).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, copy(value)])) as T;
}

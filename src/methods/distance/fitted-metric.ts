import type { Resource } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import type { HostValues } from "../../curves/views/dense.js";

/** Which argument of a metric a sample is. The first is the one that the metric learns from, if it learns. */
export type Role = "first" | "second";

export function otherRole(role: Role): Role {
  return role === "first" ? "second" : "first";
}

/** A metric that has learnt from the first sample. It indexes the columns of many comparisons; the job owns the index. */
export type FittedMetric = (job: Job, columns: Curves, role: Role) => Promise<MetricIndex>;

/** A comparison that has learnt from the first sample. */
export interface FittedComparison {
  /** Brings any sample into the form that `metric` takes. The job owns the result. */
  prepare(job: Job, x: Curves): Promise<Curves>;
  metric: FittedMetric;
  /** The first sample, prepared. The job owns it. */
  first: Curves;
}

/** A sample that is ready for queries, which play the other role. */
export interface MetricIndex extends Resource {
  /** The job owns the result. */
  distancesFrom(job: Job, rows: Curves): Promise<DistanceBlock>;
  nearestTo(job: Job, rows: Curves, k: number): Promise<Nearest>;
}

export interface DistanceBlock extends Resource {
  /** Writes all distances, row by row, in the user's units. `into` is asked for anew after every `await`. */
  read(job: Job, into: () => HostValues): Promise<void>;
  /** One distance for printing, unless a GPU has it. It is `rough` if `read` would recompute it in float64. */
  peek?(row: number, column: number): { distance: number; rough?: boolean } | undefined;
}

/** Stores one distance, and refuses it if `target` would turn it into an infinity. */
export function writerOf(job: Job, target: HostValues): (distance: number, at: number) => void {
  return (distance, at) => {
    target[at] = distance;
    if (target[at] !== Infinity) return;
    const problem = `the distance ${distance} does not fit in float32; read the distances with toArray or toFloat64Array`;
    throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, problem);
  };
}

/** One entry of the catalogue, with its options read. */
export interface MetricDefinition {
  /**
   * How the metric treats the grid: `aware` weighs by it or does not mind it; `ignored` sums over points, as if they
   * were evenly spaced; `even` needs them to be; `own` takes each curve's observed points alone.
   */
  spacing: "aware" | "ignored" | "even" | "own";
  fit(job: Job, first: Curves): Promise<FittedMetric>;
  /** For a metric that takes channels side by side: the power of the differences that it adds up. */
  channelPower?: number;
  /** For one that has its own way with them, given each one's weight. */
  fitChannels?(weights: readonly number[]): Promise<FittedMetric>;
}

/** One point has no integral, slope or order, so such a metric would put all curves at 0. */
export function expectTwoPoints(job: Job, metric: string, { points }: Curves): void {
  if (points.length > 1) return;
  const problem = `the metric ${metric} needs at least 2 points, got 1; choose one that sums over points, such as euclidean`;
  throw new TensorFdaError("INVALID_GRID", job.caller, problem);
}

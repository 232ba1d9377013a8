import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { isList, show } from "../../core/options.js";
import type { CurveSource } from "../../curves/batches.js";
import { readGrid } from "../../curves/grid.js";
import { addScatter, type Scatter, scatterOf } from "./scatter.js";

/** What FPCA needs of one shard of a sample. It is plain data, and survives JSON without loss. */
export interface FpcaSums {
  /** The points that all the curves share. */
  grid: number[];
  /** Whether the grid was given as numbers or as dates. */
  gridType: "number" | "date";
  /** The interval on which the curves are defined. */
  domain: [number, number];
  /** The number of curves. */
  count: number;
  /** Their mean at each point. */
  mean: number[];
  /** The sum of the centred curves' outer products: its lower triangle, row by row. */
  products: number[];
}

/** Sums a sample or a stream of batches, without gaps, for `mergeFpcaSums` and `fitFpca`. */
export async function fpcaSums(x: CurveSource, options?: RunOptions): Promise<FpcaSums> {
  return runJob("fpcaSums", options, [], async (job) => toSums(await scatterOf(job, x, 1)));
}

/**
 * The sums of all the shards together, in any order.
 *
 * @example
 * ```ts
 * const pca = await fitFpca(await mergeFpcaSums([await fpcaSums(a), JSON.parse(textFromElsewhere)]));
 * ```
 */
export async function mergeFpcaSums(shards: readonly FpcaSums[], options?: RunOptions): Promise<FpcaSums> {
  return runJob("mergeFpcaSums", options, [], async (job) => {
    if (!isList(shards) || shards.length === 0) {
      const problem = `shards must list at least one result of fpcaSums, got ${show(shards)}`;
      throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
    }
    let sum = readSums(job, "shards[0]", shards[0]);
    for (let i = 1; i < shards.length; i++) {
      sum = await addScatter(job, sum, readSums(job, `shards[${i}]`, shards[i]), `shards[${i}]`);
      await job.checkpoint(i / shards.length);
    }
    return toSums(sum);
  });
}

function toSums({ layout, count, mean, products }: Scatter): FpcaSums {
  const m = mean.length;
  const lower: number[] = [];
  for (let j = 0; j < m; j++) for (let k = 0; k <= j; k++) lower.push(products[j * m + k]);
  const { points, gridType, domain } = layout;
  return { grid: Array.from(points), gridType, domain: [...domain], count, mean: Array.from(mean), products: lower };
}

export function looksLikeSums(value: unknown): value is FpcaSums {
  return typeof value === "object" && value !== null && "products" in value;
}

/** Checks sums that may have come from anywhere, and copies them. */
export function readSums(job: Job, name: string, sums: unknown): Scatter {
  const invalid = (place: string, expected: string, value: unknown): TensorFdaError =>
    new TensorFdaError("INVALID_INPUT", job.caller, `${name}${place} must be ${expected}, got ${show(value)}`);
  if (!looksLikeSums(sums)) throw invalid("", "a result of fpcaSums", sums);
  const numbers = (field: "domain" | "mean" | "products", length: number): Float64Array => {
    const values: unknown = sums[field];
    if (!isList(values) || values.length !== length) throw invalid(`.${field}`, `${length} numbers`, values);
    const copy = new Float64Array(length);
    for (let i = 0; i < length; i++) {
      if (!Number.isFinite(values[i])) throw invalid(`.${field}[${i}]`, "a finite number", values[i]);
      copy[i] = values[i] as number;
    }
    return copy;
  };
  const { count, gridType } = sums;
  const points = readGrid(job.caller, `${name}.grid`, sums.grid);
  const m = points.length;
  const [left, right] = numbers("domain", 2);
  if (left > points[0] || right < points[m - 1]) throw invalid(".domain", "two ends around the grid", sums.domain);
  if (!Number.isSafeInteger(count) || count < 1) throw invalid(".count", "a whole number, at least 1", count);
  if (gridType !== "number" && gridType !== "date") throw invalid(".gridType", '"number" or "date"', gridType);
  const lower = numbers("products", (m * (m + 1)) / 2);
  const products = new Float64Array(m * m);
  for (let j = 0, at = 0; j < m; j++) {
    for (let k = 0; k <= j; k++) products[j * m + k] = products[k * m + j] = lower[at++];
  }
  const layout = { points, gridType, domain: [left, right], ids: null, interpolation: "linear" } as const;
  return { layout, count, mean: numbers("mean", m), products };
}

import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { messageOf, TensorFdaError } from "../../../kernels/runtime/error.js";
import { runJob, type Job, type RunOptions } from "../../core/job.js";
import { isList, show } from "../../core/options.js";
import { printsAs } from "../../core/result.js";
import { expectCurves, type Curves } from "../../curves/curves.js";
import { rowsWithPoints } from "../../curves/mask.js";
import type { HostValues } from "../../curves/views/dense.js";
import { DEPTH_METHODS, type DepthMethod } from "./depth-methods.js";
import { depthOf } from "./depth.js";

/** A user's own depth: one number a curve, higher for more central ones; NaN or `null` for a curve that has none. */
export type DepthFunction = (x: Curves) => ArrayLike<number | null> | Promise<ArrayLike<number | null>>;

/** The box of a functional boxplot. Each array has one value a point, NaN where no curve concerned has one. */
export interface CentralEnvelope {
  /** The sample's grid. */
  grid: number[];
  /** The values of the deepest curve. */
  medianValues: number[];
  /** The least value among the central curves. */
  lower: number[];
  /** The greatest value among the central curves. */
  upper: number[];
}

/** A user's own fences, one value a point; NaN, `null` or an infinity where there is none. */
export type FenceFunction = (envelope: CentralEnvelope) => {
  lower: ArrayLike<number | null>;
  upper: ArrayLike<number | null>;
};

/** Options of `boxplotStats`. */
export interface BoxplotOptions extends RunOptions {
  /** What orders the curves. Default `"mbd"`. */
  depth?: DepthMethod | DepthFunction;
  /** The share of the curves, the deepest ones, that the envelope spans. Default 0.5. */
  central?: number;
  /** The fences lie this many envelope heights beyond the envelope. Default 1.5. */
  coef?: number;
  /** Places the fences, instead of `coef`. */
  fence?: FenceFunction;
}

/** What a functional boxplot shows. Rows count from 0. */
export interface BoxplotStats extends CentralEnvelope {
  /** One a curve. */
  depths: number[];
  /** The row of the deepest curve. */
  median: number;
  /** The rows of the central curves, deepest first. */
  central: number[];
  /** The rows of the curves that leave the fences anywhere, in increasing order. */
  outliers: number[];
  /** A value below this makes its curve an outlier. */
  lowerFence: number[];
  /** A value above this makes its curve an outlier. */
  upperFence: number[];
  /** The least value among the curves that are not outliers. */
  lowerWhisker: number[];
  /** The greatest value among the curves that are not outliers. */
  upperWhisker: number[];
}

const CALLER = "boxplotStats";
/** Our depths are rounded to about this, differently on each backend; closer ones count as equal. */
const DEPTH_ROUNDING = 1e-6;

/** The median, central envelope, fences and outliers of the functional boxplot (Sun and Genton, 2011). */
export async function boxplotStats(x: Curves, options?: BoxplotOptions): Promise<BoxplotStats> {
  return runJob(CALLER, options, ["depth", "central", "coef", "fence"], async (job, read) => {
    const given = read.raw("depth");
    const method =
      typeof given === "function" ? (given as DepthFunction) : (read.choice("depth", DEPTH_METHODS) ?? "mbd");
    const share = read.number("central", { above: 0, max: 1 }) ?? 0.5;
    const coef = read.number("coef", { min: 0 });
    const fence = read.check<FenceFunction>("fence", "a function", (value) => typeof value === "function");
    if (fence && coef !== undefined) throw read.invalid("coef", "left out when a fence function is given");
    expectCurves(CALLER, "x", x);
    const depths = await readDepths(job, x, method);
    const order = deepestFirst(x, depths, typeof method === "function" ? 0 : DEPTH_ROUNDING);
    // The margin keeps a product such as 0.07 * 100 from being raised to the next whole number.
    const central = order.slice(0, Math.max(1, Math.ceil(share * order.length - 1e-9)));
    // Fences are compared with the values as the user reads them, so a curve on a fence is never beyond it.
    const values = await x.dense(job, "float64");
    const m = x.points.length;
    const medianValues = Array.from(values.subarray(order[0] * m, (order[0] + 1) * m));
    const envelope = { grid: [...x.grid], medianValues, ...(await envelopeOf(job, values, m, central)) };
    const fences = fence
      ? readFences(await callUserFunction("fence", () => fence(structuredClone(envelope))), m)
      : widen(envelope, coef ?? 1.5);
    const { outliers, others } = await findOutliers(job, values, fences);
    const whiskers = await envelopeOf(job, values, m, others);
    const stats = {
      ...envelope,
      depths,
      median: order[0],
      central,
      outliers,
      lowerFence: fences.lower,
      upperFence: fences.upper,
      lowerWhisker: whiskers.lower,
      upperWhisker: whiskers.upper,
    };
    return printsAs(stats, describeBoxplot.bind(null, stats));
  });
}

function describeBoxplot({ depths, grid, median, central, outliers }: BoxplotStats): string {
  const listed = outliers.slice(0, 20).join(", ") + (outliers.length > 20 ? `, … (${outliers.length} in all)` : "");
  return [
    `Functional boxplot of ${depths.length} curves on ${grid.length} points, ${central.length} of them central`,
    `median: row ${median}`,
    `rows of outliers: ${listed || "none"}`,
  ].join("\n");
}

type Band = Pick<CentralEnvelope, "lower" | "upper">;

async function readDepths(job: Job, x: Curves, method: DepthMethod | DepthFunction): Promise<number[]> {
  if (typeof method === "function")
    return readNumbers(
      "the depth function's result",
      await callUserFunction("depth", () => method(x)),
      x.length,
      "curve",
    );
  // A lone curve has no band to lie in, but is plainly its own median.
  const rows = rowsWithPoints(x.mask, x.length);
  if (rows.length === 1 && method === "mbd") return Array.from(x.ids, (_, row) => (row === rows[0] ? 1 : NaN));
  return Array.from(await depthOf(job, x, method, 0.9));
}

async function callUserFunction(name: string, call: () => unknown): Promise<unknown> {
  try {
    return await call();
  } catch (cause) {
    if (cause instanceof TensorFdaError) throw cause;
    throw new TensorFdaError("INVALID_OPTION", CALLER, `the ${name} function failed: ${messageOf(cause)}`, { cause });
  }
}

function readNumbers(name: string, list: unknown, count: number, unit: string): number[] {
  if (!isList(list) || list.length !== count) {
    const problem = `${name} must list ${count} numbers, one a ${unit}, got ${show(list)}`;
    throw new TensorFdaError("SHAPE_MISMATCH", CALLER, problem);
  }
  return Array.from(list, (value, at) => {
    if (typeof value === "number" || value === null) return value ?? NaN;
    throw new TensorFdaError("INVALID_INPUT", CALLER, `${name} must list numbers, but has ${show(value)} at ${at}`);
  });
}

/** The rows that have a depth and a value. Among equally deep curves the earlier comes first. */
function deepestFirst(x: Curves, depths: number[], rounding: number): number[] {
  const rows = [...depths.keys()].filter((row) => !Number.isNaN(depths[row]) && x.mask?.counts[row] !== 0);
  if (rows.length === 0) throw new TensorFdaError("MISSING_VALUES", CALLER, "no curve has both a value and a depth");
  rows.sort((a, b) => depths[b] - depths[a] || 0);
  const levels = new Int32Array(depths.length);
  let head = 0;
  rows.forEach((row, place) => {
    if (depths[row] < depths[rows[head]] - rounding) head = place;
    levels[row] = head;
  });
  return rows.sort((a, b) => levels[a] - levels[b] || a - b);
}

async function envelopeOf(job: Job, values: HostValues, m: number, rows: number[]): Promise<Band> {
  const [lower, upper] = [new Float64Array(m).fill(Infinity), new Float64Array(m).fill(-Infinity)];
  await inBlocks(quietly(job), rows.length, m, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let j = 0, at = rows[i] * m; j < m; j++, at++) {
        if (values[at] < lower[j]) lower[j] = values[at];
        if (values[at] > upper[j]) upper[j] = values[at];
      }
    }
  });
  const orGap = (value: number): number => (Number.isFinite(value) ? value : NaN);
  return { lower: Array.from(lower, orGap), upper: Array.from(upper, orGap) };
}

function widen({ lower, upper }: Band, coef: number): Band {
  return {
    lower: lower.map((value, j) => value - coef * (upper[j] - value)),
    upper: upper.map((value, j) => value + coef * (value - lower[j])),
  };
}

function readFences(result: unknown, m: number): Band {
  const given = (result ?? {}) as Partial<Band>;
  const lower = readNumbers("the fence function's lower", given.lower, m, "point");
  const upper = readNumbers("the fence function's upper", given.upper, m, "point");
  const j = lower.findIndex((value, at) => value > upper[at]);
  if (j < 0) return { lower, upper };
  const problem = `the lower fence ${lower[j]} is above the upper ${upper[j]} at point ${j}`;
  throw new TensorFdaError("INVALID_INPUT", CALLER, problem);
}

async function findOutliers(
  job: Job,
  values: HostValues,
  { lower, upper }: Band,
): Promise<{ outliers: number[]; others: number[] }> {
  const m = lower.length;
  const [outliers, others]: number[][] = [[], []];
  await inBlocks(quietly(job), values.length / m, m, (from, to) => {
    for (let i = from; i < to; i++) {
      let j = 0;
      while (j < m && !(values[i * m + j] < lower[j] || values[i * m + j] > upper[j])) j++;
      (j < m ? outliers : others).push(i);
    }
  });
  return { outliers, others };
}

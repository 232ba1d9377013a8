import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { messageOf, TensorFdaError } from "../../../kernels/runtime/error.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { upload } from "../../../kernels/runtime/transfer.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { isList, type OptionReader, readChoice, show } from "../../core/options.js";
import { roundingError } from "../../core/rounding.js";
import { inChannels } from "../../curves/channels.js";
import { roundingErrors } from "../../curves/rounding.js";
import { forEachBatch } from "../../curves/batches.js";
import { viewColumns } from "../../curves/columns.js";
import { type Curves, expectSample } from "../../curves/curves.js";
import { quantilesAlong } from "./quantiles.js";
import { readWindow, type WindowOptions } from "../../curves/window.js";
import { noteMissing } from "../../curves/note-missing.js";
import { staysFloat64 } from "../../curves/float64.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { extentOf } from "../../../kernels/rows/observed/contract.js";

/** A built-in summary of one curve's observed values. `slope` is that of their least-squares line. */
export type FeatureName = "mean" | "max" | "min" | "slope" | "median" | "var";

/** A user's own feature of one curve's observed points in the window; NaN or `null` where it has none. */
export type FeatureFunction = (grid: number[], values: number[]) => number | null;

/** Options of `extractFeatures`. */
export interface FeatureOptions extends WindowOptions, RunOptions {
  /** Built-in names, or an object that gives each result its name. Default: all six built-in features. */
  features?: readonly FeatureName[] | Readonly<Record<string, FeatureName | FeatureFunction>>;
}

export const FEATURE_NAMES = ["mean", "max", "min", "slope", "median", "var"] as const;

type Feature = FeatureName | FeatureFunction;

/**
 * One number a curve for each feature, from the observed points in a window, unweighted. A curve with no point there
 * gets NaN, as does one with a single point for `slope` and `var`.
 *
 * @example
 * ```ts
 * await extractFeatures(x, { features: { top: "max", last: (grid, values) => values[values.length - 1] }, left: 0.5 });
 * ```
 */
export async function extractFeatures(x: Curves, options?: FeatureOptions): Promise<Record<string, number[]>> {
  return runJob("extractFeatures", options, ["features", "left", "right"], async (job, read) => {
    const features = readFeatures(read);
    expectSample(job.caller, "x", x);
    if (x.channelNames.length > 0) {
      const named = await inChannels(job, x, async (channel, name) =>
        Object.entries(await extractFeatures(channel, { ...options, ...job.nested() })).map(
          ([feature, values]) => [`${name}_${feature}`, values] as const,
        ),
      );
      return Object.fromEntries(named.flat());
    }
    const window = readWindow(read, x);
    const columns = features.map(() => new Array<number>(x.length).fill(NaN));
    const result = Object.fromEntries(features.map(([name], k) => [name, columns[k]]));
    if (window.from >= window.to) {
      job.note("No point of the grid lies between left and right, so every feature is NaN. Widen the window.");
      return result;
    }
    await forEachBatch(job, await viewColumns(job, x, window), { bytesPerValue: 24 }, async (batch, firstRow) => {
      const builtIn = await builtInFeatures(job, batch, new Set(features.map(([, feature]) => feature)));
      for (const [k, [name, feature]] of features.entries()) {
        const describe = (i: number): string => `the feature ${show(name)}, on ${x.nameOf(firstRow + i)},`;
        const valueOf =
          typeof feature === "function" ? await userFeature(job, batch, feature, describe) : builtIn[feature];
        const cost = typeof feature === "function" ? 32 * batch.points.length : 8;
        await inBlocks(quietly(job), batch.length, cost, (from, to) => {
          for (let i = from; i < to; i++) if (batch.mask?.counts[i] !== 0) columns[k][firstRow + i] = valueOf(i);
        });
      }
    });
    for (const [k, [name, feature]] of features.entries()) {
      if (typeof feature === "function") continue;
      const reason = "it has too few values in the window. Widen that, or fill the gaps with interpolate.";
      noteMissing(job, x, `The feature ${show(name)}`, columns[k], reason);
    }
    return result;
  });
}

function readFeatures(read: OptionReader<"features">): [string, Feature][] {
  const given = read.raw("features") === undefined ? FEATURE_NAMES : read.raw("features");
  const expected = `a list of names such as ["mean"], or an object such as { mine: (grid, values) => ... }`;
  if (typeof given !== "object" || given === null) throw read.invalid("features", expected);
  const entries: [unknown, unknown][] = isList(given)
    ? Array.from(given, (name) => [name, name])
    : Object.entries(given);
  if (entries.length === 0 || entries.some(([name]) => typeof name !== "string"))
    throw read.invalid("features", expected);
  for (const [, feature] of entries) {
    if (typeof feature !== "function") readChoice(read.caller, "feature", feature, FEATURE_NAMES);
  }
  return entries as [string, Feature][];
}

/** Runs only the kernels that the wanted features need; the others must not be read. */
async function builtInFeatures(
  job: Job,
  x: Curves,
  wanted: Set<Feature>,
): Promise<Record<FeatureName, (row: number) => number>> {
  const exact = x.isExact ? await x.ranges(job) : undefined;
  const fromSums: Feature[] = ["mean", "slope", "var", ...(exact ? [] : (["min", "max"] as const))];
  const sums = fromSums.some((name) => wanted.has(name)) ? await sumFeatures(job, x, wanted.has("slope")) : undefined;
  const [medians] = wanted.has("median") ? await quantilesAlong(job, x, "rows", [0.5]) : [];
  const extremes = exact && { min: (i: number) => exact.low[i], max: (i: number) => exact.high[i] };
  return { ...(sums as SumFeatures), ...extremes, median: (i) => medians[i] };
}

type SumFeatures = Record<Exclude<FeatureName, "median">, (row: number) => number>;

async function sumFeatures(job: Job, x: Curves, withSlope: boolean): Promise<SumFeatures> {
  const { points } = x;
  const extent = extentOf(points);
  const positions = points.map((point) => (point - points[0]) / extent);
  // In float32, a short curve on a long grid would lose the digits of its positions.
  const device = staysFloat64(job, x) || (withSlope && x.mask) ? undefined : await x.dense(job, "float32");
  const y = device
    ? upload(job, new Float32Array(positions), [1, points.length])
    : HostMatrix.over(positions, points.length);
  const input = { x: device?.values ?? (await x.matrix(job)), y: withSlope ? y : null, weights: device?.mask };
  const { weight, meanX, xx, yy, xy, low, high } = await moments(quietly(job), { ...input, axis: "rows" });
  const scale = (i: number): number => device?.scale[i] ?? 1;
  const inUnits = (values: Float64Array) => (i: number) => (device?.offset[i] ?? 0) + scale(i) * values[i];
  const errors = await summaryErrors(job, x, device !== undefined);
  const mean = inUnits(meanX);
  const varies = (i: number): boolean => Math.sqrt(xx[i] / weight[i]) * scale(i) > errors[i];
  const rises = (i: number): boolean => (Math.abs(xy[i]) / Math.sqrt(yy[i] * weight[i])) * scale(i) > errors[i];
  // What is 0 up to rounding is 0, or whatever standardises the feature would take the rounding for variation.
  return {
    mean: (i) => (Math.abs(mean(i)) <= errors[i] ? 0 : mean(i)),
    min: inUnits(low),
    max: inUnits(high),
    var: (i) => (weight[i] < 2 ? NaN : varies(i) ? (xx[i] / (weight[i] - 1)) * scale(i) * scale(i) : 0),
    slope: (i) => (weight[i] < 2 ? NaN : rises(i) ? (xy[i] / yy[i]) * (scale(i) / extent) : 0),
  };
}

/** How far rounding may move each curve's mean, or another summary in its units. */
export async function summaryErrors(job: Job, x: Curves, inFloat32 = !staysFloat64(job, x)): Promise<Float64Array> {
  const errors = await roundingErrors(job, x);
  if (!inFloat32 || !x.isExact) return errors;
  const { low, high } = await x.ranges(job);
  return errors.map((error, i) => error + roundingError(high[i] - low[i], "float32"));
}

async function userFeature(
  job: Job,
  x: Curves,
  feature: FeatureFunction,
  describe: (row: number) => string,
): Promise<(row: number) => number> {
  const packed = await x.packed(job, "float64");
  return (i) => {
    const { t, y } = packed.curve(i);
    let result: unknown;
    try {
      result = feature(Array.from(t), Array.from(y));
    } catch (cause) {
      throw new TensorFdaError("INVALID_OPTION", job.caller, `${describe(i)} failed: ${messageOf(cause)}`, { cause });
    }
    if (result === null || (typeof result === "number" && Math.abs(result) !== Infinity)) return result ?? NaN;
    const problem = `${describe(i)} gave ${show(result)}; return one finite number, or null where there is none`;
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  };
}

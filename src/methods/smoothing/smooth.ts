import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { lowess } from "../../../kernels/rows/lowess/index.js";
import { rollingMedian } from "../../../kernels/rows/rolling-median/index.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { mapChannels } from "../../curves/channels.js";
import { type Curves } from "../../curves/curves.js";
import { mapPadded } from "../../curves/views/padded.js";
import { fitLocalPolynomials } from "./local-polynomial.js";
import { SmoothedCurves, type Smoothing } from "./smoothed-curves.js";
import { noteUnchanged } from "./unchanged.js";

/** Options of `smooth`. Each setting belongs to the methods that it names, and is refused with any other. */
export interface SmoothOptions extends RunOptions {
  /** Robust local lines (the default; Cleveland, 1979), a rolling mean or median, or Savitzky and Golay's (1964) filter. */
  method?: Smoothing["method"];
  /** `lowess`: the share of a curve's points in each local fit, above 0 and at most 1. Default 0.15. */
  span?: number;
  /**
   * `rollmean`, `rollmedian`, `savgol`: an odd number of points, at most those of the grid. Default: 5% (`savgol`: 15%)
   * of the fewest points in a curve, rounded up to an odd number. A curve with fewer points is one window.
   */
  window?: number;
  /** `savgol`: the degree of the polynomials, below `window` and at most 30. Default 4. */
  degree?: number;
  /** `savgol`: `"fit"` (the default) evaluates the outermost full window's polynomial; `"zero"` pads with zeros. */
  edges?: "fit" | "zero";
}

const SETTINGS = ["span", "window", "degree", "edges"] as const;
type Setting = (typeof SETTINGS)[number];

const SETTINGS_OF: Record<Smoothing["method"], readonly Setting[]> = {
  lowess: ["span"],
  rollmean: ["window"],
  rollmedian: ["window"],
  savgol: ["window", "degree", "edges"],
};
const METHODS = ["lowess", "rollmean", "rollmedian", "savgol"] as const;

/**
 * Smooths each curve on its own observed points; gaps stay gaps. Only `lowess` heeds the spacing of the grid. The
 * result's `smoothing` holds the settings that were used.
 *
 * @example
 * ```ts
 * const smoothed = await smooth(x, { method: "savgol" });
 * const alike = await smooth(newCurves, smoothed.smoothing);
 * ```
 */
export async function smooth(x: Curves, options?: SmoothOptions): Promise<SmoothedCurves> {
  return runJob("smooth", options, ["method", ...SETTINGS], async (job, read) => {
    const used: Smoothing[] = [];
    const result = await mapChannels(job, x, async (channel) => {
      const smoothing = readSmoothing(read, channel);
      used.push(smoothing);
      noteUnchanged(job, channel, smoothing);
      const smoothed = await smoothCurves(job, channel, smoothing);
      return job.own(new SmoothedCurves(smoothed, smoothed.layout, smoothing));
    });
    return result instanceof SmoothedCurves ? result : job.own(new SmoothedCurves(result, result.layout, used[0]));
  });
}

async function smoothCurves(job: Job, x: Curves, smoothing: Smoothing, grid = x.points): Promise<Curves> {
  if (x.ragged) {
    return mapPadded(
      job,
      x,
      async (block) => (await smoothCurves(job, block.curves, smoothing, block.grid)).dense(job, "float64"),
      "window" in smoothing ? smoothing.window : 0,
    );
  }
  if (smoothing.method === "savgol") return fitLocalPolynomials(job, x, smoothing);
  if (smoothing.method === "rollmean") return fitLocalPolynomials(job, x, { ...smoothing, degree: 0, edges: "fit" });
  const { rows, ...device } = await x.packed(job, "float32");
  const values = await (smoothing.method === "lowess"
    ? lowess(job, { ...rows, grid, span: smoothing.span })
    : rollingMedian(job, { ...rows, window: smoothing.window }));
  return x.withValues(job, { ...device, values });
}

function readSmoothing(read: OptionReader<"method" | Setting>, x: Curves): Smoothing {
  const method = read.choice("method", METHODS) ?? "lowess";
  const foreign = SETTINGS.find((name) => read.raw(name) !== undefined && !SETTINGS_OF[method].includes(name));
  if (foreign) {
    const owners = METHODS.filter((other) => SETTINGS_OF[other].includes(foreign)).map((other) => `"${other}"`);
    const problem = `${foreign} does not apply to the method "${method}", which takes ${SETTINGS_OF[method].join(", ")}; leave it out, or set method to ${owners.join(" or ")}`;
    throw new TensorFdaError("INVALID_OPTION", read.caller, problem);
  }
  if (method === "lowess") return { method, span: read.number("span", { above: 0, max: 1 }) ?? 0.15 };
  const given = readWindow(read, x.points.length);
  if (method !== "savgol") return { method, window: given ?? defaultWindow(x, 0.05) };
  const degree = read.integer("degree", { min: 0, max: 30 }) ?? 4;
  if (given !== undefined && given <= degree) throw read.invalid("window", `above the degree, which is ${degree}`);
  const window = given ?? defaultWindow(x, 0.15);
  // In a default window that is too short, every degree from here up passes through the points alike.
  return {
    method,
    window,
    degree: Math.min(degree, window - 1),
    edges: read.choice("edges", ["fit", "zero"]) ?? "fit",
  };
}

function readWindow(read: OptionReader<"window">, m: number): number | undefined {
  const window = read.integer("window", { min: 1 });
  if (window === undefined) return undefined;
  if (window % 2 === 0) throw read.invalid("window", "odd, so that it is centred on a point");
  if (window > m) throw read.invalid("window", `at most the ${m} points of the grid`);
  return window;
}

function defaultWindow({ counts, points }: Curves, share: number): number {
  const fewest = counts?.reduce((least, count) => (count > 0 ? Math.min(least, count) : least), points.length);
  return Math.ceil(share * (fewest ?? points.length)) | 1;
}

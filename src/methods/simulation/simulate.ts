import { inBlocks } from "../../../kernels/runtime/context.js";
import { formatBytes, TensorFdaError } from "../../../kernels/runtime/error.js";
import { runJob, type RunOptions } from "../../core/job.js";
import { isList, type OptionReader, show } from "../../core/options.js";
import { readSeed, seededRandom } from "../../core/random.js";
import { readLayout, SAMPLE_OPTIONS, type SampleOptions } from "../../curves/create.js";
import { Curves } from "../../curves/curves.js";
import { evenGrid, gridTypeOf, readGrid } from "../../curves/grid.js";
import {
  type CovarianceFunction,
  DRAW_COST,
  prepareSampler,
  type Process,
  PROCESS_NAMES,
  type ProcessName,
} from "./gaussian-process.js";
import { finiteResult } from "./user-function.js";

/** Options of `simulate`. */
export interface SimulateOptions extends SampleOptions, RunOptions {
  /** Strictly increasing numbers or dates, or a count of evenly spaced points on [0, 1]. Default 51 such points. */
  grid?: number | ArrayLike<number> | readonly Date[];
  /** A named process, or the covariance at two points. Default `"squaredExponential"`. */
  covariance?: ProcessName | CovarianceFunction;
  /**
   * Larger values give slower change. The default is a tenth of the domain's width (of its square for
   * `"squaredExponential"`), and 1 for `"wiener"` and `"brownianBridge"`, whose covariance it divides.
   */
  scale?: number;
  /** The smoothness of `"matern"`. Default 1.5. */
  smoothness?: 0.5 | 1.5 | 2.5;
  /** The variance of independent noise at each point. Default 0. */
  nugget?: number;
  /** The mean at a point. Default 0. */
  mean?: number | ((t: number) => number);
  /** A whole number that fixes the draw, on every backend. Default: a fresh draw. */
  seed?: number;
}

const OPTIONS = ["grid", "covariance", "scale", "smoothness", "nugget", "mean", "seed", ...SAMPLE_OPTIONS] as const;
type Reader = OptionReader<(typeof OPTIONS)[number]>;

const MAX_BYTES = 2 ** 32;

/**
 * Draws `count` curves from a Gaussian process. With one seed, a larger count begins with the curves of a smaller one.
 *
 * @example
 * ```ts
 * const x = await simulate(100, { grid: 201, covariance: "matern", nugget: 0.01, seed: 1 });
 * ```
 */
export async function simulate(count: number, options?: SimulateOptions): Promise<Curves> {
  return runJob("simulate", options, OPTIONS, async (job, read) => {
    const grid = read.raw("grid") ?? 51;
    const m = isList(grid) ? grid.length : (read.integer("grid", { min: 1 }) ?? 51);
    checkCount(count, m);
    const points = isList(grid) ? readGrid(job.caller, "grid", grid) : evenGrid(0, 1, m);
    const layout = readLayout(read, count, points, gridTypeOf(grid));
    const noise = Math.sqrt(read.number("nugget", { min: 0 }) ?? 0);
    const mean = readMean(read, points);
    const random = seededRandom(readSeed(read));

    const sampler = await prepareSampler(job, { ...readProcess(read), domain: layout.domain }, points);

    const values = new Float64Array(count * m);
    await inBlocks(job, count, sampler.cost + m * (noise > 0 ? DRAW_COST : 1), (from, to) => {
      for (let i = from; i < to; i++) {
        const curve = values.subarray(i * m, (i + 1) * m);
        sampler.draw(random, curve);
        for (let j = 0; j < m; j++) curve[j] += mean[j] + (noise > 0 ? noise * random.normal() : 0);
      }
    });
    return Curves.fromHost(job.caller, values, layout);
  });
}

function checkCount(count: number, m: number): void {
  if (!Number.isSafeInteger(count) || count < 1) {
    const problem = `the number of curves must be a whole number, at least 1, got ${show(count)}`;
    throw new TensorFdaError("INVALID_INPUT", "simulate", problem);
  }
  if (8 * count * m > MAX_BYTES) {
    const problem = `${count} curves of ${m} points take ${formatBytes(8 * count * m)}; draw them in batches, a seed each`;
    throw new TensorFdaError("TOO_LARGE", "simulate", problem);
  }
}

function readProcess(read: Reader): Process {
  const given = read.raw("covariance");
  const covariance =
    typeof given === "function"
      ? (given as CovarianceFunction)
      : (read.choice("covariance", PROCESS_NAMES) ?? "squaredExponential");
  const scale = read.number("scale", { above: 0 });
  const smoothness = read.check<Process["smoothness"]>(
    "smoothness",
    "0.5, 1.5 or 2.5",
    (v) => v === 0.5 || v === 1.5 || v === 2.5,
  );
  if (smoothness !== undefined && covariance !== "matern")
    throw read.invalid("smoothness", 'left out unless covariance is "matern"');
  if (scale !== undefined && typeof covariance === "function") {
    throw read.invalid("scale", "left out when covariance is a function");
  }
  return { covariance, scale, smoothness };
}

function readMean(read: Reader, points: Float64Array): Float64Array {
  const accepts = (value: unknown): boolean => typeof value === "function" || Number.isFinite(value);
  const mean = read.check<SimulateOptions["mean"]>("mean", "a finite number or a function", accepts) ?? 0;
  if (typeof mean === "number") return points.map(() => mean);
  return points.map((point) => finiteResult(read.caller, "mean", mean, [point]));
}

import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { isList, type OptionReader, show } from "../../core/options.js";
import { seededRandom } from "../../core/random.js";
import { Curves, expectCurves } from "../../curves/curves.js";
import { largestMagnitude } from "../../curves/scaling.js";
import { trapezoidWeights } from "../../curves/grid.js";
import {
  DRAW_COST,
  prepareSampler,
  PROCESS_NAMES,
  type ProcessName,
  type Sampler,
} from "../simulation/gaussian-process.js";

/** Directions on the grid of the data: curves, or one array a direction. */
export type DirectionValues = Curves | readonly ArrayLike<number>[];

/** Draws `count` directions. It is called as `simulate` is, with a seed that follows from that of the analysis. */
export type DirectionFunction = (
  count: number,
  options: { grid: number[]; seed: number },
) => DirectionValues | Promise<DirectionValues>;

export type DirectionOption = "directions" | "projections" | "multivariate" | "weights";

export interface Directions {
  /** Increasing; the last is the number of directions. */
  counts: number[];
  /** As given or drawn. */
  curves: Curves;
  /** What a curve is multiplied by: each direction times the weights, scaled to a largest entry of 1. */
  vectors: Float64Array[];
}

const DEFAULT_COUNT = 30;
const MAX_VALUES = 2 ** 27;

/** The directions for curves like `x`. */
export async function chooseDirections(
  job: Job,
  read: OptionReader<DirectionOption>,
  x: Curves,
  seed: number,
): Promise<Directions> {
  const m = x.points.length;
  const multivariate = read.boolean("multivariate") ?? false;
  const weights = readWeights(read, x, multivariate);
  const source = read.raw("directions");
  const given = source instanceof Curves || isList(source);
  const counts = readCounts(read, m) ?? [Math.min(DEFAULT_COUNT, m, (given && source.length) || Infinity)];
  const count = counts[counts.length - 1];
  let values: Float64Array;
  if (given || typeof source === "function") {
    const drawn = given ? source : await (source as DirectionFunction)(count, { grid: Array.from(x.points), seed });
    values = await readDirections(job, drawn, count, x.points, multivariate);
  } else {
    if (source !== undefined && typeof source !== "string") {
      throw read.invalid("directions", "curves, a matrix, the name of a process or a function");
    }
    const process = read.choice("directions", ["whiteNoise", ...PROCESS_NAMES]) ?? "whiteNoise";
    values = await drawDirections(job, process, x, count, seed, multivariate ? weights.map(() => 1) : weights);
  }
  const curves = Curves.fromHost(job.caller, values, { ...x.layout, ids: null });
  const vectors = Array.from({ length: count }, (_, k) =>
    weigh(job.caller, values.subarray(k * m, (k + 1) * m), weights, k),
  );
  return { counts, curves, vectors };
}

function readCounts(read: OptionReader<DirectionOption>, m: number): number[] | undefined {
  const given = read.raw("projections");
  if (given === undefined) return undefined;
  const counts = (isList(given) ? Array.from(given) : [given]) as number[];
  if (counts.length === 0 || !counts.every((count) => Number.isSafeInteger(count) && count >= 1)) {
    throw read.invalid("projections", "a whole number, at least 1, or a list of such counts");
  }
  const most = Math.floor(MAX_VALUES / m);
  if (counts.some((count) => count > most))
    throw read.invalid("projections", `at most ${most} for curves of ${m} points`);
  return [...new Set(counts)].sort((a, b) => a - b);
}

function readWeights(read: OptionReader<DirectionOption>, { points }: Curves, multivariate: boolean): Float64Array {
  const given = read.raw("weights");
  if (!multivariate) {
    if (given !== undefined) throw read.invalid("weights", "left out unless multivariate is true");
    if (points.length > 1) return trapezoidWeights(points);
    const problem = "a curve of one point has no integral; set multivariate: true";
    throw new TensorFdaError("INVALID_GRID", read.caller, problem);
  }
  if (given === undefined) return points.map(() => 1);
  const weights = (isList(given) ? Array.from(given) : []) as number[];
  if (
    weights.length === points.length &&
    weights.every((w) => Number.isFinite(w) && w >= 0) &&
    weights.some((w) => w > 0)
  ) {
    return Float64Array.from(weights);
  }
  throw read.invalid("weights", `${points.length} finite numbers, one a coordinate, none negative and not all 0`);
}

async function readDirections(
  job: Job,
  given: unknown,
  count: number,
  points: Float64Array,
  multivariate: boolean,
): Promise<Float64Array> {
  const { caller } = job;
  const m = points.length;
  if (!(given instanceof Curves) && !Array.isArray(given)) {
    const problem = `directions must be curves or one array a direction, got ${show(given)}`;
    const advice = "to draw from a covariance, pass (count, options) => simulate(count, { ...options, covariance })";
    throw new TensorFdaError("INVALID_OPTION", caller, `${problem}; ${advice}`);
  }
  if (given.length < count) {
    const problem = `too few directions: there are ${given.length}, but projections asks for ${count}`;
    throw new TensorFdaError("SHAPE_MISMATCH", caller, `${problem}; give more directions, or lower projections`);
  }
  const values = new Float64Array(count * m);
  if (given instanceof Curves) {
    expectCurves(caller, "directions", given);
    checkGrid(caller, "directions", given.points, multivariate && given.points.length === m ? given.points : points);
    values.set(await job.own(given.slice(0, count)).dense(job, "float64"));
  } else {
    given.slice(0, count).forEach((row: unknown, k) => {
      if (!isList(row) || row.length !== m) {
        const problem = `direction ${k} must list ${m} numbers, one a point, got ${show(row)}`;
        throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
      }
      for (let j = 0; j < m; j++) values[k * m + j] = typeof row[j] === "number" ? (row[j] as number) : NaN;
    });
  }
  const at = values.findIndex((value) => !Number.isFinite(value));
  if (at < 0) return values;
  const problem = `direction ${Math.floor(at / m)} has no finite value in column ${at % m}; directions must be complete`;
  throw new TensorFdaError("MISSING_VALUES", caller, problem);
}

/** Grids may differ by the rounding of a file. */
export function checkGrid(caller: string, what: string, points: Float64Array, expected: Float64Array): void {
  const slack = (1e-4 * (expected[expected.length - 1] - expected[0])) / expected.length;
  const j = points.findIndex((point, index) => !(Math.abs(point - expected[index]) <= slack));
  if (points.length === expected.length && j < 0) return;
  const difference =
    points.length === expected.length
      ? `${points[j]} in place of ${expected[j]}`
      : `${points.length} points, not ${expected.length}`;
  const problem = `the grid of ${what} has ${difference}; bring all to one grid with interpolate`;
  throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
}

/** Each has unit norm under `weights`. */
async function drawDirections(
  job: Job,
  covariance: ProcessName | "whiteNoise",
  { points, domain }: Curves,
  count: number,
  seed: number,
  weights: Float64Array,
): Promise<Float64Array> {
  const m = points.length;
  let sampler: Sampler = { cost: m * DRAW_COST, draw: (random, curve) => curve.set(curve.map(() => random.normal())) };
  if (covariance !== "whiteNoise") sampler = await prepareSampler(job, { covariance, domain }, points);
  const random = seededRandom(seed);
  const values = new Float64Array(count * m);
  await inBlocks(quietly(job), count, sampler.cost, (from, to) => {
    for (let k = from; k < to; k++) {
      const direction = values.subarray(k * m, (k + 1) * m);
      sampler.draw(random, direction);
      const norm = Math.sqrt(direction.reduce((sum, value, j) => sum + weights[j] * value * value, 0)) || 1;
      for (let j = 0; j < m; j++) direction[j] /= norm;
    }
  });
  return values;
}

function weigh(caller: string, direction: Float64Array, weights: Float64Array, k: number): Float64Array {
  const weighted = direction.map((value, j) => value * weights[j]);
  const largest = largestMagnitude(weighted);
  if (largest > 0) return weighted.map((value) => value / largest);
  const problem = `direction ${k} is 0 wherever it has weight, so it shows nothing of the curves`;
  throw new TensorFdaError("INVALID_OPTION", caller, problem);
}

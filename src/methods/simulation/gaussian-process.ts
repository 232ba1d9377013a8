import type { KernelContext } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Random } from "../../core/random.js";
import { pivotedCholesky } from "../../linalg/cholesky.js";
import { addMultiple } from "../../linalg/vectors.js";
import { finiteResult, showCall } from "./user-function.js";

/** The Gaussian processes that have a name. */
export type ProcessName = "squaredExponential" | "wiener" | "brownianBridge" | "matern" | "ornsteinUhlenbeck";

/** The covariance of a process at two points of the grid. It must be symmetric and positive semi-definite. */
export type CovarianceFunction = (s: number, t: number) => number;

export const PROCESS_NAMES: readonly ProcessName[] = [
  "squaredExponential",
  "wiener",
  "brownianBridge",
  "matern",
  "ornsteinUhlenbeck",
];

/** As the options of `simulate`. The domain defaults to the range of the points. */
export interface Process {
  covariance: ProcessName | CovarianceFunction;
  scale?: number;
  smoothness?: 0.5 | 1.5 | 2.5;
  domain?: readonly [number, number];
}

export interface Sampler {
  /** Operations for one curve. */
  cost: number;
  /** Writes one curve into `curve`, which holds zeros. */
  draw(random: Random, curve: Float64Array): void;
}

/** About as many operations as one normal draw takes. */
export const DRAW_COST = 30;

export async function prepareSampler(context: KernelContext, process: Process, points: Float64Array): Promise<Sampler> {
  const { covariance, scale, smoothness = 1.5, domain = [points[0], points[points.length - 1]] } = process;
  const width = domain[1] - domain[0] || 1;
  switch (covariance) {
    case "wiener":
    case "brownianBridge":
      return brownianSampler(points, domain, scale ?? 1, covariance === "brownianBridge");
    case "matern":
    case "ornsteinUhlenbeck":
      return maternSampler(context, points, scale ?? width / 10, covariance === "matern" ? smoothness : 0.5);
    case "squaredExponential": {
      const reach = scale === undefined ? width / Math.sqrt(10) : Math.sqrt(scale);
      const entry = (i: number, j: number): number => Math.exp(-(((points[i] - points[j]) / reach) ** 2));
      return factorSampler(await pivotedCholesky(context, points.length, entry), points.length);
    }
    default:
      return customSampler(context, covariance, points);
  }
}

function factorSampler(columns: readonly Float64Array[], m: number): Sampler {
  return {
    cost: columns.length * (m + DRAW_COST),
    draw: (random, curve) => columns.forEach((column) => addMultiple(curve, column, random.normal())),
  };
}

async function customSampler(
  context: KernelContext,
  covariance: CovarianceFunction,
  points: Float64Array,
): Promise<Sampler> {
  const entry = (i: number, j: number): number =>
    finiteResult(context.caller, "covariance", covariance, [points[i], points[j]]);
  const columns = await pivotedCholesky(context, points.length, entry);
  const mismatch = findMismatch(columns, points.length, entry);
  if (!mismatch) return factorSampler(columns, points.length);
  const call = showCall("covariance", [points[mismatch[0]], points[mismatch[1]]]);
  const problem = `${call} is ${entry(...mismatch)}, which no process with its other values has`;
  const advice = "it must be symmetric and positive semi-definite";
  throw new TensorFdaError("INVALID_OPTION", context.caller, `${problem}; ${advice}`);
}

/** What the factor of a valid covariance may miss it by, as a share of the largest variance. */
const COVARIANCE_TOLERANCE = 1e-6;

/** Two indices at which the factor misses the matrix, which is then no covariance. Looks at neighbours and mirror images. */
function findMismatch(
  columns: readonly Float64Array[],
  size: number,
  entry: (i: number, j: number) => number,
): [number, number] | undefined {
  let largest = 0;
  for (let i = 0; i < size; i++) largest = Math.max(largest, entry(i, i));
  for (let i = 0; i < size; i++) {
    for (const j of [i, Math.max(0, i - 1), Math.min(size - 1, i + 1), size - 1 - i]) {
      const factored = columns.reduce((sum, column) => sum + column[i] * column[j], 0);
      if (Math.abs(factored - entry(i, j)) > COVARIANCE_TOLERANCE * largest) return [i, j];
    }
  }
  return undefined;
}

/** Each value given the one before: the path starts at 0 on the left of the domain, and a bridge ends at 0 on the right. */
function brownianSampler(
  points: Float64Array,
  [left, right]: readonly [number, number],
  scale: number,
  bridge: boolean,
): Sampler {
  const before = (j: number): number => (j > 0 ? points[j - 1] : left);
  const carried = points.map((point, j) => (bridge ? (right - point) / (right - before(j)) || 0 : 1));
  const spread = points.map((point, j) => Math.sqrt((carried[j] * (point - before(j))) / scale));
  return {
    cost: points.length * DRAW_COST,
    draw(random, curve) {
      let level = 0;
      for (let j = 0; j < curve.length; j++) curve[j] = level = carried[j] * level + spread[j] * random.normal();
    },
  };
}

/**
 * A Matern process and its derivatives form a Markov chain (Hartikainen and Särkkä, 2010). In units of the decay
 * length, `stationary` is the state's covariance, and `drift` is the matrix of its differential equation plus 1.
 */
// prettier-ignore
const MATERN_STATES = {
  0.5: { stationary: [[1]], drift: [[0]] },
  1.5: { stationary: [[1, 0], [0, 1]], drift: [[1, 1], [-1, -1]] },
  2.5: { stationary: [[1, 0, -1 / 3], [0, 1 / 3, 0], [-1 / 3, 0, 1]], drift: [[1, 1, 0], [0, 1, 1], [-1, -3, -2]] },
};

/** In decay lengths. Here `exp(-lag)` underflows to 0, so the state is independent of the one before. */
const MAX_LAG = 800;

const inner = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, value, i) => sum + value * b[i], 0);

async function maternSampler(
  context: KernelContext,
  points: Float64Array,
  scale: number,
  smoothness: keyof typeof MATERN_STATES,
): Promise<Sampler> {
  const { stationary, drift } = MATERN_STATES[smoothness];
  const size = drift.length;
  const squared = drift.map((row) => row.map((_, b) => row.reduce((sum, value, c) => sum + value * drift[c][b], 0)));
  // For each point and part of the state: its weights on the earlier state, then on fresh draws.
  const weights = new Float64Array(points.length * size * 2 * size);
  for (let j = 0; j < points.length; j++) {
    const u = j === 0 ? MAX_LAG : Math.min(MAX_LAG, (Math.sqrt(2 * smoothness) * (points[j] - points[j - 1])) / scale);
    const transition = drift.map((row, a) =>
      row.map((value, b) => Math.exp(-u) * (Number(a === b) + u * value + (u * u * squared[a][b]) / 2)),
    );
    const spread = transition.map((row) => stationary.map((column) => inner(row, column)));
    const noise = await pivotedCholesky(context, size, (a, b) => stationary[a][b] - inner(spread[a], transition[b]));
    transition.forEach((row, a) =>
      weights.set([...row, ...noise.map((column) => column[a])], (j * size + a) * 2 * size),
    );
  }
  return chainSampler(weights, size);
}

function chainSampler(weights: Float64Array, size: number): Sampler {
  const inputs = new Float64Array(2 * size);
  const state = new Float64Array(size);
  return {
    cost: weights.length + (DRAW_COST * weights.length) / (2 * size),
    draw(random, curve) {
      for (let j = 0, at = 0; j < curve.length; j++) {
        for (let a = 0; a < size; a++) {
          inputs[a] = state[a];
          inputs[size + a] = random.normal();
        }
        for (let a = 0; a < size; a++) {
          let sum = 0;
          for (let b = 0; b < 2 * size; b++) sum += weights[at++] * inputs[b];
          state[a] = sum;
        }
        curve[j] = state[0];
      }
    },
  };
}

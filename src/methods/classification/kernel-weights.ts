import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { formatNumber } from "../../core/text-table.js";
import type { Coded, Label } from "../../estimator/labels.js";
import { nameOrFunction, type StateSchema, type StateSchemas } from "../../estimator/state.js";

/** The named kernels. All but `"normal"` are zero beyond one bandwidth. */
export type KernelName = "normal" | "uniform" | "epanechnikov" | "quartic" | "triweight" | "cosine";

/** A name, or a function from a distance in bandwidths to a weight of at least 0. */
export type Kernel = KernelName | ((u: number) => number);

/** Constant factors cancel in the shares, and are left out. */
const COMPACT_KERNELS = {
  uniform: () => 1,
  epanechnikov: (u: number) => 1 - u * u,
  quartic: (u: number) => (1 - u * u) ** 2,
  triweight: (u: number) => (1 - u * u) ** 3,
  // The cosine of pi u / 2, in a form that is exactly 0 at 1.
  cosine: (u: number) => Math.sin((Math.PI * (1 - u)) / 2),
};

export const KERNEL_NAMES = ["normal", "uniform", "epanechnikov", "quartic", "triweight", "cosine"] as const;

export interface KernelSmoother {
  kernel: Kernel;
  bandwidth: number;
}

export function smootherFields(s: StateSchemas): { [Name in keyof KernelSmoother]: StateSchema<KernelSmoother[Name]> } {
  return {
    kernel: nameOrFunction<Kernel>(s, "normal", "uniform", "epanechnikov", "quartic", "triweight", "cosine"),
    bandwidth: s.refine(s.number, (bandwidth) => bandwidth > 0),
  };
}

export function describeSmoother({ kernel, bandwidth }: KernelSmoother): string {
  return `${typeof kernel === "string" ? kernel : "own"} kernel, bandwidth ${formatNumber(bandwidth)}`;
}

/** The weight of each training curve, from one curve's distances to them; 0 for row `without`. */
export function kernelWeights(
  caller: string,
  { kernel, bandwidth }: KernelSmoother,
  distances: Float64Array,
  without = -1,
): Float64Array {
  const weigh = kernel === "normal" ? normalKernel(distances, bandwidth, without) : otherKernel(caller, kernel);
  const weights = new Float64Array(distances.length);
  for (let row = 0; row < weights.length; row++) if (row !== without) weights[row] = weigh(distances[row] / bandwidth);
  return weights;
}

/** Each class's share of the weights; equal shares if there is no weight. */
export function classShares({ classes, codes }: Coded<Label>, weights: Float64Array): number[] {
  const sums = new Float64Array(classes.length);
  for (let row = 0; row < codes.length; row++) sums[codes[row]] += weights[row];
  const total = sums.reduce((sum, weight) => sum + weight);
  return Array.from(sums, (sum) => (total > 0 ? sum / total : 1 / classes.length));
}

/** Relative to the nearest curve's weight: far from all curves, the weights themselves would round to zero. */
function normalKernel(distances: Float64Array, bandwidth: number, without: number): (u: number) => number {
  let least = Infinity;
  for (let row = 0; row < distances.length; row++) {
    if (distances[row] < least && row !== without) least = distances[row];
  }
  const nearest = least / bandwidth;
  return (u) => Math.exp(((nearest - u) * (nearest + u)) / 2) || 0;
}

function otherKernel(caller: string, kernel: Exclude<Kernel, "normal">): (u: number) => number {
  if (typeof kernel !== "function") {
    const shape = COMPACT_KERNELS[kernel];
    return (u) => (u <= 1 ? shape(u) : 0);
  }
  return (u) => {
    const weight = kernel(u);
    if (Number.isFinite(weight) && weight >= 0) return weight;
    const problem = `the kernel function gave ${show(weight)} for ${u}; it must give a finite number, at least 0`;
    throw new TensorFdaError("INVALID_OPTION", caller, problem);
  };
}

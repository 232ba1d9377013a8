import { Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { isOnActiveGpu } from "../../kernels/runtime/gpu/residence.js";
import { download } from "../../kernels/runtime/transfer.js";
import { runJob, type RunOptions } from "../core/job.js";
import { show } from "../core/options.js";
import { curves, type CurvesOptions, matrixLayout, SAMPLE_OPTIONS } from "./create.js";
import { Curves } from "./curves.js";
import { readGrid } from "./grid.js";
import { TensorStore } from "./stores/tensor.js";

/** Options of `fromTensor`. */
export interface FromTensorOptions extends CurvesOptions, RunOptions {}

const OPTIONS = ["grid", "by", ...SAMPLE_OPTIONS] as const;

/**
 * `curves(tensor)` for a tensor that lives on a GPU. Float32 rows without gaps stay there; others are read back. The
 * tensor stays the caller's, who must keep it until the promise settles.
 */
export async function fromTensor(tensor: Tensor2D, options?: FromTensorOptions): Promise<Curves> {
  return runJob("fromTensor", options, OPTIONS, async (job, read) => {
    if (!(tensor instanceof Tensor)) {
      const problem = `expected a tensor, got ${show(tensor)}; for arrays use curves`;
      throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
    }
    const isMatrix = !tensor.isDisposed && tensor.dtype === "float32" && tensor.rank === 2 && tensor.size > 0;
    if (isMatrix && isOnActiveGpu(tensor) && read.choice("by", ["row", "column"]) !== "column") {
      const grid = read.raw("grid");
      const layout = matrixLayout(read, tensor.shape, grid === undefined ? grid : readGrid(job.caller, "grid", grid));
      const store = await TensorStore.of(job, tensor);
      if (store) return new Curves(store, layout);
    }
    // A tensor keeps the values that were read from it, so that `curves` need not wait for them.
    if (!tensor.isDisposed) await (tensor.dtype === "float32" ? download(job, tensor) : tensor.data());
    try {
      return curves(tensor, Object.fromEntries(OPTIONS.map((name) => [name, read.raw(name)])));
    } catch (error) {
      if (!(error instanceof TensorFdaError)) throw error;
      throw new TensorFdaError(error.code, job.caller, error.message.replace(/^curves: /, ""));
    }
  });
}

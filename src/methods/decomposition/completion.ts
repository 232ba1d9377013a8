import { quietly } from "../../../kernels/runtime/context.js";
import { matmul } from "../../../kernels/product/matmul/index.js";
import { downloadRows, upload } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { forEachBatch } from "../../curves/batches.js";
import type { Curves } from "../../curves/curves.js";
import type { Truncation } from "../../linalg/lanczos.js";
import { fromRows, scaleColumns, transpose } from "../../linalg/matrix.js";
import { stack } from "../../linalg/vectors.js";
import { decomposeFactors, type Decomposition } from "./decompose.js";
import { expectedFactors, type LowRank } from "./low-rank.js";

function meanOf({ frame, mean }: LowRank): Float64Array {
  return frame.center.map((center, j) => center + frame.scale * mean[j]);
}

/** `x` with each gap filled by what the model expects there. Takes `share` of the progress bar. */
export async function completeCurves(job: Job, x: Curves, model: LowRank, share: number): Promise<Curves> {
  const { frame, loadings } = model;
  const m = x.points.length;
  const mean = meanOf(model);
  const b = upload(job, new Float32Array(stack(loadings)), [m, model.completion.rank]);
  const filled = new Float64Array(x.length * m);
  await forEachBatch(job, x, { share, maxRows: () => job.memoryBudget / (12 * m) }, async (batch, firstRow) => {
    const values = await batch.dense(job, "float64");
    const { coefficients } = await expectedFactors(job, await batch.framed(job, frame), model, false);
    const target = filled.subarray(firstRow * m);
    await downloadRows(
      job,
      await matmul(quietly(job), { a: coefficients, b, transposeB: true }),
      (expected, from, to) => {
        for (let at = from * m; at < to * m; at++) {
          target[at] = Number.isNaN(values[at]) ? mean[at % m] + frame.scale * expected[at] : values[at];
        }
      },
    );
  });
  return job.own(x.withHostValues(job.caller, filled));
}

/** The components of the loadings. Those of filled-in sparse curves would be too small, with spikes of noise. */
export async function decomposeLowRank(
  job: Job,
  points: Float64Array,
  model: LowRank,
  truncation: Truncation,
): Promise<Decomposition> {
  const factors = scaleColumns(
    transpose(fromRows(model.loadings)),
    points.map(() => model.frame.scale),
  );
  return decomposeFactors(job, points, meanOf(model), factors, truncation);
}

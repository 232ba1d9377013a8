import { inBlocks, quietly, within } from "../../../kernels/runtime/context.js";
import { matmul } from "../../../kernels/product/matmul/index.js";
import { download, upload } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { dot } from "../../linalg/vectors.js";
import { firstRows, type Grouping, sortIntoCells } from "./cells.js";

/** The curves along one direction. */
export interface Projection {
  /** One array a batch. */
  parts: Float64Array[];
  /** The length of the vector of rounding errors that the values may hold. */
  rounding: number;
}

/** Generous relative errors of a dot product in each precision. */
const FLOAT32_ERROR = 2 ** -20;
const FLOAT64_ERROR = 2 ** -48;

/**
 * Adds a batch without gaps to the projections, by one tensor product. Where the host has the exact values, each curve
 * goes to the device as its difference from the first of its group, so that groups far apart cost no accuracy.
 */
export async function projectBatch(
  job: Job,
  batch: Curves,
  groups: Grouping,
  vectors: readonly Float64Array[],
  projections: readonly Projection[],
): Promise<void> {
  const n = batch.length;
  const m = batch.points.length;
  const anchors = await anchorCurves(job, batch, groups);
  const differences = anchors ? job.own(await subtractAnchors(job, batch, anchors, groups)) : batch;
  const { values, offset, scale } = await differences.dense(job, "float32");
  const stacked = new Float32Array(vectors.length * m);
  vectors.forEach((vector, k) => stacked.set(vector, k * m));
  const a = upload(job, stacked, [vectors.length, m]);
  const products = await download(job, await matmul(within(job, 0.3, 0.9), { a, b: values, transposeB: true }));

  await inBlocks(within(job, 0.9, 1), vectors.length, 10 * n + groups.count * m, (from, to) => {
    for (let k = from; k < to; k++) {
      const vector = vectors[k];
      const total = vector.reduce((sum, value) => sum + value);
      const bases = anchors
        ? Float64Array.from(anchors, (anchor) => dot(anchor, vector))
        : new Float64Array(groups.count);
      const part = new Float64Array(n);
      let rounding = 0;
      for (let i = 0; i < n; i++) {
        const computed = scale[i] * products[k * n + i];
        part[i] = bases[groups.cellOf[i]] + (offset[i] * total + computed);
        rounding += (FLOAT32_ERROR * computed) ** 2 + (FLOAT64_ERROR * part[i]) ** 2;
      }
      projections[k].parts.push(part);
      projections[k].rounding = Math.hypot(projections[k].rounding, Math.sqrt(rounding));
    }
  });
}

async function anchorCurves(job: Job, batch: Curves, groups: Grouping): Promise<Float64Array[] | null> {
  if (!batch.isExact) return null;
  const exact = await batch.dense(job, "float64");
  const m = batch.points.length;
  return Array.from(
    firstRows(sortIntoCells(groups)),
    (row) => new Float64Array(exact.subarray(row * m, (row + 1) * m)),
  );
}

async function subtractAnchors(
  job: Job,
  batch: Curves,
  anchors: Float64Array[],
  { cellOf }: Grouping,
): Promise<Curves> {
  const m = batch.points.length;
  const differences = new Float64Array(await batch.dense(job, "float64"));
  await inBlocks(quietly(job), batch.length, m, (from, to) => {
    for (let i = from; i < to; i++) {
      const anchor = anchors[cellOf[i]];
      for (let j = 0; j < m; j++) differences[i * m + j] -= anchor[j];
    }
  });
  return batch.withHostValues(job.caller, differences);
}

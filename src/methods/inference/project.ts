import { inBlocks, quietly, within } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { fromRows } from "../../linalg/matrix.js";
import { multiplyFloat32 } from "../../linalg/products.js";
import { dot, total } from "../../linalg/vectors.js";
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
  const { anchors, differences } = await subtractAnchors(job, batch, groups);
  const { values, offset, scale } = await differences.dense(job, "float32");
  const factors = { a: fromRows(vectors), b: values, transposeB: true };
  const products = await multiplyFloat32(job, factors, within(job, 0.3, 0.9));

  await inBlocks(within(job, 0.9, 1), vectors.length, 10 * n + groups.count * m, (from, to) => {
    for (let k = from; k < to; k++) {
      const sum = total(vectors[k]);
      const bases = Float64Array.from(anchors, (anchor) => dot(anchor, vectors[k]));
      const part = new Float64Array(n);
      let rounding = 0;
      for (let i = 0; i < n; i++) {
        const computed = scale[i] * products[k * n + i];
        part[i] = bases[groups.cellOf[i]] + (offset[i] * sum + computed);
        rounding += (FLOAT32_ERROR * computed) ** 2 + (FLOAT64_ERROR * part[i]) ** 2;
      }
      projections[k].parts.push(part);
      projections[k].rounding = Math.hypot(projections[k].rounding, Math.sqrt(rounding));
    }
  });
}

/** Without exact values the anchors are empty, and project to 0. */
async function subtractAnchors(
  job: Job,
  batch: Curves,
  groups: Grouping,
): Promise<{ anchors: Float64Array[]; differences: Curves }> {
  const m = batch.points.length;
  const values = new Float64Array(batch.isExact ? await batch.dense(job, "float64") : []);
  const anchors = Array.from(firstRows(sortIntoCells(groups)), (row) => values.slice(row * m, (row + 1) * m));
  if (!batch.isExact) return { anchors, differences: batch };
  await inBlocks(quietly(job), batch.length, m, (from, to) => {
    for (let i = from; i < to; i++) {
      const anchor = anchors[groups.cellOf[i]];
      for (let j = 0; j < m; j++) values[i * m + j] -= anchor[j];
    }
  });
  return { anchors, differences: job.own(batch.withHostValues(job.caller, values)) };
}

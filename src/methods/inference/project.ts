import { standardize } from "../../../kernels/map/standardize/index.js";
import { inBlocks, quietly, within } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { roundingErrors } from "../../curves/rounding.js";
import { fromRows, type Matrix, matrix } from "../../linalg/matrix.js";
import { multiply, multiplyFloat32 } from "../../linalg/products.js";
import { dot, stack, total } from "../../linalg/vectors.js";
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
  const { anchors, differences } = await subtractAnchors(job, batch, groups);
  const { values, offset, scale } = await differences.dense(job, "float32");
  const directions = fromRows(vectors);
  const products = await multiplyFloat32(job, { a: directions, b: values, transposeB: true }, within(job, 0.3, 0.9));
  const { values: bases } = await multiply(job, directions, anchors, { transposeB: true });
  const errors = await roundingErrors(job, batch);
  // The values' own errors are spread evenly up to half of their bound, and independent from point to point.
  const inherited = Math.sqrt(dot(errors, errors) / 12);

  await inBlocks(within(job, 0.9, 1), vectors.length, 10 * n + 2 * directions.columns, (from, to) => {
    for (let k = from; k < to; k++) {
      const sum = total(vectors[k]);
      const part = new Float64Array(n);
      let rounding = 0;
      for (let i = 0; i < n; i++) {
        const computed = scale[i] * products[k * n + i];
        part[i] = bases[k * groups.count + groups.cellOf[i]] + (offset[i] * sum + computed);
        rounding += (FLOAT32_ERROR * computed) ** 2 + (FLOAT64_ERROR * part[i]) ** 2;
      }
      const own = inherited * Math.sqrt(dot(vectors[k], vectors[k]));
      projections[k].parts.push(part);
      projections[k].rounding = Math.hypot(projections[k].rounding, Math.sqrt(rounding), own);
    }
  });
}

/** Without exact values the anchors are 0. */
async function subtractAnchors(
  job: Job,
  batch: Curves,
  groups: Grouping,
): Promise<{ anchors: Matrix; differences: Curves }> {
  const m = batch.points.length;
  if (!batch.isExact) return { anchors: matrix(groups.count, m), differences: batch };
  const x = await batch.matrix(job);
  const centers = stack(
    Array.from(firstRows(sortIntoCells(groups)), (row) => x.peek().subarray(row * m, (row + 1) * m)),
  );
  const differences = await standardize(quietly(job), { x, centers, groups: groups.cellOf });
  return { anchors: matrix(groups.count, m, centers), differences: batch.withMatrix(job, differences) };
}

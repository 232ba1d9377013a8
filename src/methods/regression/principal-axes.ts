import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import { leadingEigenpairs } from "../../linalg/lanczos.js";
import { addMultiple, dot, rowsOf } from "../../linalg/vectors.js";
import type { FeatureMatrix } from "../../estimator/features.js";

/** The eigenvalues of `Z'Z` that are not rounding error, largest first, and their unit eigenvectors. */
export interface PrincipalAxes {
  values: number[];
  axes: Float64Array[];
}

/** In float64 on the host: float32 would leave nearly collinear features, such as a spectrum's, to rounding error. */
export async function principalAxes(job: Job, z: FeatureMatrix): Promise<PrincipalAxes> {
  const rows = rowsOf(z.values, z.columns);
  const trace = dot(z.values, z.values);
  // With more features than rows, the square matrix would be larger than the data.
  const square = z.columns <= z.rows ? await crossProducts(job, rows) : undefined;
  const apply = async (vector: Float64Array): Promise<Float64Array> =>
    square ? vector.map((_, j) => dot(square[j], vector)) : combine(job, rows, (row) => dot(row, vector));
  const operator = { size: z.columns, trace, noise: 1e-13, apply };
  const pairs = await leadingEigenpairs(job, operator, { pve: 1, components: z.rows - 1 });
  return { values: pairs.map(({ share }) => share * trace), axes: pairs.map(({ vector }) => vector) };
}

/** The sum of the vectors, each times its factor. `length` is needed where there may be none. */
export async function combine(
  job: Job,
  vectors: readonly Float64Array[],
  factor: (vector: Float64Array, index: number) => number,
  length = vectors[0].length,
): Promise<Float64Array> {
  const sum = new Float64Array(length);
  await inBlocks(quietly(job), vectors.length, 2 * length, (from, to) => {
    for (let i = from; i < to; i++) addMultiple(sum, vectors[i], factor(vectors[i], i));
  });
  return sum;
}

async function crossProducts(job: Job, rows: readonly Float64Array[]): Promise<Float64Array[]> {
  const size = rows[0].length;
  const square = rowsOf(new Float64Array(size * size), size);
  await inBlocks(job, rows.length, (size * size) / 2, (from, to) => {
    for (let i = from; i < to; i++) {
      const row = rows[i];
      for (let j = 0; j < size; j++) {
        const [line, value] = [square[j], row[j]];
        for (let k = 0; k <= j; k++) line[k] += value * row[k];
      }
    }
  });
  for (let j = 0; j < size; j++) for (let k = 0; k < j; k++) square[k][j] = square[j][k];
  return square;
}

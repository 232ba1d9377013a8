import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { download, upload } from "../../runtime/transfer.js";
import { orthonormalize } from "../../solve/gram-schmidt.js";
import { affineSimd } from "../../map/affine/simd.js";
import { matmulSimd } from "../../product/matmul/simd.js";
import { takeRowsSimd } from "../../map/take-rows/simd.js";

/** As in tree.as.ts. */
export const SKETCH = 16;
const SAMPLED_FLOATS = 2 ** 18;
const ITERATIONS = 3;
/** Where the directions hold less of the variance than this, the spectrum is too flat for them to exclude much. */
const USEFUL_SHARE = 0.6;

/**
 * `[16, m]`: orthonormal directions near the leading principal components of the rows, or `null` if they would not
 * help. Their quality decides only how much is pruned: any orthonormal directions give a true lower bound.
 */
export async function sketchBasis(context: KernelContext, y: Tensor2D): Promise<Float32Array | null> {
  const [n, m] = y.shape;
  const count = Math.min(n, Math.max(16 * SKETCH, Math.floor(SAMPLED_FLOATS / Math.max(m, 256))));
  const rows = Int32Array.from({ length: count }, (_, i) => Math.floor((i * n) / count));
  const taken = await takeRowsSimd(context, { x: y, rows });
  const weights = upload(context, new Float32Array(count).fill(-1 / count), [1, count]);
  const columnShift = await download(context, await matmulSimd(context, { a: weights, b: taken }));
  const sample = await affineSimd(context, { x: taken, columnShift });
  const values = await download(context, sample);

  let basis = orthonormal(values.slice(0, SKETCH * m), m);
  let captured = 0;
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const scores = await matmulSimd(context, { a: upload(context, basis, [SKETCH, m]), b: sample, transposeB: true });
    captured = sumOfSquares(await download(context, scores));
    basis = orthonormal(await download(context, await matmulSimd(context, { a: scores, b: sample })), m);
  }
  return captured > USEFUL_SHARE * sumOfSquares(values) && basis.every(Number.isFinite) ? basis : null;
}

function sumOfSquares(values: Float32Array | Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at] * values[at];
  return sum;
}

/** Gram-Schmidt in float64. A row that depends on the earlier ones becomes zero, which keeps the bound true. */
function orthonormal(matrix: Float32Array, m: number): Float32Array {
  const basis = new Float64Array(matrix);
  const rows = Array.from({ length: SKETCH }, (_, i) => basis.subarray(i * m, (i + 1) * m));
  rows.forEach((row, i) => {
    if (orthonormalize(row, rows.slice(0, i), { tolerance: 1e-10 }) === 0) row.fill(0);
  });
  return new Float32Array(basis);
}

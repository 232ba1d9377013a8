import { inBlocks, type KernelContext } from "../../runtime/context.js";
import type { RegressedRows, RegressRowsInput } from "./contract.js";
import { download, upload } from "../../runtime/transfer.js";
import {
  addOuterProduct,
  bandEntry,
  type BandMatrix,
  bandMatrix,
  bandRow,
  factorBand,
  invertBand,
  solveBand,
} from "../band-matrix.js";

export async function regressRowsCpu(context: KernelContext, input: RegressRowsInput): Promise<RegressedRows> {
  const { center, design, ridge, limits, withMoments } = input;
  const [n, m] = input.x.shape;
  const r = design.length / m;
  const pairs = (r * (r + 1)) / 2;
  const x = await download(context, input.x);
  const mask = input.mask && (await download(context, input.mask));
  const columns = Array.from({ length: m }, (_, j) => design.subarray(j * r, (j + 1) * r));
  const coefficients = new Float32Array(n * r);
  const moments = new Float32Array(withMoments ? n * pairs : 0);
  await inBlocks(context, n, (m + r) * r * r, (from, to) => {
    for (let i = from; i < to; i++) {
      const normal = bandMatrix(r, r);
      const solution = new Float64Array(r);
      for (let j = 0; j < m; j++) {
        if (mask && !mask[i * m + j]) continue;
        addOuterProduct(normal, 0, columns[j]);
        for (let a = 0; a < r; a++) solution[a] += columns[j][a] * (x[i * m + j] - center[j]);
      }
      const plain = limits && factorWithRidge(normal, 0);
      const factor = plain && isWellConditioned(plain, limits) ? plain : factorWithRidge(normal, ridge);
      coefficients.set(solveBand(factor, solution), i * r);
      if (!withMoments) continue;
      const inverse = invertBand(factor);
      for (let a = 0, at = i * pairs; a < r; a++) {
        for (let b = 0; b <= a; b++) moments[at++] = solution[a] * solution[b] + ridge * bandEntry(inverse, a, b);
      }
    }
  });
  return {
    coefficients: upload(context, coefficients, [n, r]),
    moments: withMoments ? upload(context, moments, [n, pairs]) : null,
  };
}

/** Without a ridge, a singular matrix gets a vanishing pivot, and so an inverse beyond any limit. */
function factorWithRidge(normal: BandMatrix, ridge: number): BandMatrix {
  const factor = { ...normal, entries: normal.entries.slice() };
  for (let a = 0; a < factor.size; a++) factor.entries[bandRow(a, factor.width) + a] += ridge;
  factorBand(factor, ridge);
  return factor;
}

function isWellConditioned(factor: BandMatrix, limits: Float64Array): boolean {
  const inverse = invertBand(factor);
  return limits.every((limit, a) => bandEntry(inverse, a, a) <= limit);
}

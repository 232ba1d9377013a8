import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly } from "../../../../kernels/runtime/context.js";
import { uploadRows } from "../../../../kernels/runtime/transfer.js";
import type { Job } from "../../../core/job.js";
import { Mask } from "../../mask.js";
import { powerOfTwoAbove, scaleFlatCurves } from "../../scaling.js";

/**
 * Uploads a row of `k` numbers for each `offset`, and gives their scales. `write` puts a curve's numbers into `row`, and
 * gives back how far the curve can reach from its offset.
 */
export async function uploadScaledRows(
  job: Job,
  offset: Float64Array,
  k: number,
  write: (i: number, row: Float64Array) => number,
): Promise<{ rows: Tensor2D; scale: Float64Array }> {
  const n = offset.length;
  const scale = new Float64Array(n);
  const row = new Float64Array(k);
  const rows = await uploadRows(quietly(job), [n, k], (target, from, to) => {
    for (let i = from; i < to; i++) {
      const reach = write(i, row);
      const size = powerOfTwoAbove(reach);
      if (reach > 0) scale[i] = size;
      for (let a = 0; a < k; a++) target[i * k + a] = row[a] / size;
    }
  });
  scaleFlatCurves({ offset, scale });
  return { rows, scale };
}

/** The mask of curves that have either every point or none. */
export function maskOfEmptyRows(n: number, m: number, isEmpty: (i: number) => boolean): Mask | null {
  let observed: Uint8Array | undefined;
  for (let i = 0; i < n; i++) if (isEmpty(i)) (observed ??= new Uint8Array(n * m).fill(1)).fill(0, i * m, (i + 1) * m);
  return observed ? Mask.of(observed, m) : null;
}

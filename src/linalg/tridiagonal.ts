import type { KernelContext } from "../../kernels/runtime/context.js";

/** Shifted QR settles an eigenvalue in two or three sweeps; this only bounds the loop. */
const MAX_SWEEPS = 60;

export interface RitzPair {
  value: number;
  /** The eigenvector's last entries. */
  tail: Float64Array;
}

/**
 * Eigenvalues of a symmetric tridiagonal matrix, largest first, each with the last `tailLength` entries of its
 * eigenvector: one entry costs `size²` in all, every entry `size³`. `offDiagonal[i]` joins rows `i` and `i + 1`.
 */
export async function tridiagonalEigenpairs(
  context: KernelContext,
  diagonal: readonly number[],
  offDiagonal: readonly number[],
  tailLength: number,
): Promise<RitzPair[]> {
  const size = diagonal.length;
  const [d, e] = [Float64Array.from(diagonal), Float64Array.from(offDiagonal)];
  const tails = diagonal.map(() => new Float64Array(tailLength));
  for (let k = 0; k < tailLength; k++) tails[size - tailLength + k][k] = 1;
  const isCoupled = (i: number): boolean => Math.abs(e[i]) > Number.EPSILON * (Math.abs(d[i]) + Math.abs(d[i + 1]));
  for (let last = size - 1; last > 0; last--) {
    for (let sweeps = 0; sweeps < MAX_SWEEPS && isCoupled(last - 1); sweeps++) {
      let first = last - 1;
      while (first > 0 && isCoupled(first - 1)) first--;
      sweep(d, e, tails, first, last);
    }
    if (size * tailLength > 2 ** 12) await context.checkpoint();
  }
  return tails.map((tail, i) => ({ value: d[i], tail })).sort((a, b) => b.value - a.value);
}

/** One implicit QR step with Wilkinson's shift on rows `first` to `last`: rotations chase a bulge down the band. */
function sweep(d: Float64Array, e: Float64Array, tails: Float64Array[], first: number, last: number): void {
  const half = (d[last - 1] - d[last]) / 2;
  const shift = d[last] - e[last - 1] ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[last - 1]));
  let lead = d[first] - shift;
  let bulge = e[first];
  for (let i = first; i < last; i++) {
    const length = Math.sqrt(lead * lead + bulge * bulge);
    const cos = length > 0 ? lead / length : 1;
    const sin = length > 0 ? bulge / length : 0;
    if (i > first) e[i - 1] = length;
    const gap = d[i + 1] - d[i];
    const moved = sin * (sin * gap + 2 * cos * e[i]);
    d[i] += moved;
    d[i + 1] -= moved;
    lead = e[i] = cos * sin * gap + (cos * cos - sin * sin) * e[i];
    if (i + 1 < last) {
      bulge = sin * e[i + 1];
      e[i + 1] *= cos;
    }
    rotate(tails[i], tails[i + 1], cos, sin);
  }
}

function rotate(a: Float64Array, b: Float64Array, cos: number, sin: number): void {
  for (let k = 0; k < a.length; k++) {
    const value = a[k];
    a[k] = cos * value + sin * b[k];
    b[k] = cos * b[k] - sin * value;
  }
}

import type { KernelContext } from "../../kernels/runtime/context.js";
import { type Random, seededRandom } from "../core/random.js";
import { fromRows } from "./matrix.js";
import type { SymmetricOperator } from "./operators.js";
import { multiply } from "./products.js";
import { tridiagonalEigenpairs } from "./tridiagonal.js";
import { dot, orthonormalize, rowsOf, total } from "./vectors.js";

/** The fewest eigenvalues that reach the share `pve` of the trace, and at most `components`. */
export interface Truncation {
  pve: number;
  components: number;
}

export interface Eigenpair {
  /** As a share of the trace. */
  share: number;
  vector: Float64Array;
}

/** A residual this small, relative to its eigenvalue, is well below what float32 sums leave in the matrix. */
const TOLERANCE = 1e-9;

/**
 * The leading eigenpairs, or all that are not rounding error, by Lanczos iteration with full reorthogonalisation
 * (Golub and Van Loan, 2013, chapter 10). It runs until they have converged, so a flat spectrum costs time and not
 * accuracy. One run finds a repeated eigenvalue only once, so it restarts, deflated, until a run adds nothing.
 */
export async function leadingEigenpairs(
  context: KernelContext,
  operator: SymmetricOperator,
  truncation: Truncation = { pve: 1, components: operator.size },
): Promise<Eigenpair[]> {
  const random = seededRandom(1);
  let found: Eigenpair[] = [];
  while (operator.trace > 0 && found.length < operator.size) {
    const known = found.map(({ share }) => share);
    const complete = countKept(known, operator, truncation) !== undefined;
    const cut = complete ? known[known.length - 1] * (1 + operator.noise) : operator.noise;
    const run = await runLanczos(context, operator, found, cut, random, (shares) => {
      const certain = [...known.filter((share) => share >= shares[shares.length - 1]), ...shares];
      return countKept(certain.sort(descending), operator, truncation) !== undefined;
    });
    if (run.pairs.length === 0) break;
    const merged = [...found, ...run.pairs].sort((a, b) => b.share - a.share);
    const shares = merged.map(({ share }) => share);
    const count = countKept(shares, operator, truncation);
    found = merged.slice(0, count);
    // An eigenvalue that the run missed cannot exceed the part of the trace that it did not see.
    if (1 - total(known) - run.seen <= (count === undefined ? operator.noise : shares[count - 1])) break;
  }
  return found;
}

const descending = (a: number, b: number): number => b - a;

/** How many of the descending shares to keep, or `undefined` if more may be needed. */
function countKept(
  shares: readonly number[],
  { noise }: SymmetricOperator,
  { pve, components }: Truncation,
): number | undefined {
  let sum = 0;
  for (const [i, share] of shares.entries()) {
    if (share <= noise) return i;
    sum += share;
    if (i + 1 === components || sum >= pve - noise) return i + 1;
  }
  return undefined;
}

/** One run, until the converged shares are `enough`. Gives the pairs above `cut`, and the share of the trace it saw. */
async function runLanczos(
  context: KernelContext,
  operator: SymmetricOperator,
  found: readonly Eigenpair[],
  cut: number,
  random: Random,
  enough: (shares: number[]) => boolean,
): Promise<{ pairs: Eigenpair[]; seen: number }> {
  const basis = found.map(({ vector }) => vector);
  const [diagonal, offDiagonal]: number[][] = [[], []];
  const negligible = 1e-3 * operator.noise;
  let next: Float64Array = Float64Array.from({ length: operator.size }, () => random.uniform() - 0.5);
  orthonormalize(next, basis);
  for (let checkAt = 4; ;) {
    const current = next;
    basis.push(current);
    next = await operator.apply(current);
    for (let j = 0; j < next.length; j++) next[j] /= operator.trace;
    diagonal.push(dot(next, current));
    const step = orthonormalize(next, basis);
    offDiagonal.push(step);
    await context.checkpoint();
    const exhausted = basis.length === operator.size || step <= negligible;
    if (!exhausted && diagonal.length < checkAt) continue;
    checkAt += Math.max(4, checkAt >> 3);

    const shares: number[] = [];
    for (const { value, tail } of await tridiagonalEigenpairs(context, diagonal, offDiagonal, 1)) {
      // A value below the cut is not kept, so it need only be known to lie there.
      const allowed = Math.max(TOLERANCE * value + negligible, 1e-3 * (cut - value));
      if (!exhausted && step * Math.abs(tail[0]) > allowed) break;
      shares.push(value);
    }
    if (!exhausted && !(shares.length > 0 && enough(shares))) continue;
    const count = shares.filter((share) => share > cut).length;
    if (count === 0) return { pairs: [], seen: total(diagonal) };
    const ritz = (await tridiagonalEigenpairs(context, diagonal, offDiagonal, diagonal.length)).slice(0, count);
    const vectors = await multiply(
      context,
      fromRows(ritz.map(({ tail }) => tail)),
      fromRows(basis.slice(found.length)),
    );
    const pairs = rowsOf(vectors.values, operator.size).map((vector, k) => ({ share: ritz[k].value, vector }));
    return { pairs, seen: total(diagonal) };
  }
}

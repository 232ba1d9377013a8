import type { KernelContext } from "../../kernels/runtime/context.js";
import { type Random, seededRandom } from "../core/random.js";
import { addMultiple, dot, normalize, orthogonalize, total } from "./vectors.js";
import { tridiagonalEigenpairs } from "./tridiagonal.js";

/** A symmetric, positive semi-definite matrix. */
export interface Operator {
  size: number;
  trace: number;
  /** Eigenvalues below this share of the trace are rounding error. */
  noise: number;
  /** A new vector: the product with one of unit length. */
  apply(vector: Float64Array): Promise<Float64Array>;
}

/** The fewest eigenvalues that reach the share `pve` of the trace, and at most `components`. */
export interface Wanted {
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
 * The leading eigenpairs, by Lanczos iteration with full reorthogonalisation. It runs until they have converged, so a
 * flat spectrum costs time and not accuracy. One run finds a repeated eigenvalue only once; further runs, at right
 * angles to what was found, go on until they add nothing.
 */
export async function leadingEigenpairs(
  context: KernelContext,
  operator: Operator,
  wanted: Wanted,
): Promise<Eigenpair[]> {
  const random = seededRandom(1);
  let found: Eigenpair[] = [];
  while (operator.trace > 0 && found.length < operator.size) {
    const known = found.map(({ share }) => share);
    const complete = countWanted(known, operator, wanted) !== undefined;
    const cut = complete ? known[known.length - 1] * (1 + operator.noise) : operator.noise;
    const run = await runLanczos(context, operator, found, cut, random, (shares) => {
      const certain = [...known.filter((share) => share >= shares[shares.length - 1]), ...shares];
      return countWanted(certain.sort(descending), operator, wanted) !== undefined;
    });
    if (run.pairs.length === 0) break;
    const merged = [...found, ...run.pairs].sort((a, b) => b.share - a.share);
    const shares = merged.map(({ share }) => share);
    const count = countWanted(shares, operator, wanted);
    found = merged.slice(0, count);
    // An eigenvalue that the run missed cannot exceed the part of the trace that it did not see.
    if (1 - total(known) - run.seen <= (count === undefined ? operator.noise : shares[count - 1])) break;
  }
  return found;
}

const descending = (a: number, b: number): number => b - a;

/** How many of the descending shares to keep, or `undefined` if more may be needed. */
function countWanted(shares: readonly number[], { noise }: Operator, { pve, components }: Wanted): number | undefined {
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
  operator: Operator,
  found: readonly Eigenpair[],
  cut: number,
  random: Random,
  enough: (shares: number[]) => boolean,
): Promise<{ pairs: Eigenpair[]; seen: number }> {
  const basis = found.map(({ vector }) => vector);
  const [diagonal, beside]: number[][] = [[], []];
  const negligible = 1e-3 * operator.noise;
  let next: Float64Array = Float64Array.from({ length: operator.size }, () => random.uniform() - 0.5);
  extend(next, basis);
  for (let checkAt = 4; ;) {
    const current = next;
    basis.push(current);
    next = await operator.apply(current);
    for (let j = 0; j < next.length; j++) next[j] /= operator.trace;
    diagonal.push(dot(next, current));
    const step = extend(next, basis);
    beside.push(step);
    await context.checkpoint();
    const exhausted = basis.length === operator.size || step <= negligible;
    if (!exhausted && diagonal.length < checkAt) continue;
    checkAt += Math.max(4, checkAt >> 3);

    const shares: number[] = [];
    for (const { value, tail } of await tridiagonalEigenpairs(context, diagonal, beside, 1)) {
      // A value below the cut is not kept, so it need only be known to lie there.
      const allowed = Math.max(TOLERANCE * value + negligible, 1e-3 * (cut - value));
      if (!exhausted && step * Math.abs(tail[0]) > allowed) break;
      shares.push(value);
    }
    if (!exhausted && !(shares.length > 0 && enough(shares))) continue;
    const count = shares.filter((share) => share > cut).length;
    const pairs = count > 0 ? await ritzVectors(context, basis.slice(found.length), diagonal, beside, count) : [];
    return { pairs, seen: total(diagonal) };
  }
}

/** Makes `vector` the next of an orthonormal basis, and gives its length in between. One pass leaves rounding behind. */
function extend(vector: Float64Array, basis: readonly Float64Array[]): number {
  orthogonalize(vector, basis);
  orthogonalize(vector, basis);
  return normalize(vector);
}

async function ritzVectors(
  context: KernelContext,
  basis: readonly Float64Array[],
  diagonal: readonly number[],
  beside: readonly number[],
  count: number,
): Promise<Eigenpair[]> {
  const pairs: Eigenpair[] = [];
  const projected = await tridiagonalEigenpairs(context, diagonal, beside, basis.length);
  for (const { value, tail } of projected.slice(0, count)) {
    const vector = new Float64Array(basis[0].length);
    basis.forEach((direction, k) => addMultiple(vector, direction, tail[k]));
    pairs.push({ share: value, vector });
    await context.checkpoint();
  }
  return pairs;
}

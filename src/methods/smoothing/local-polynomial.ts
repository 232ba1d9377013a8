import type { BandedOperator } from "../../../kernels/product/banded/contract.js";
import { banded } from "../../../kernels/product/banded/index.js";
import { windowStart } from "../../../kernels/rows/observed/contract.js";
import type { EndBases } from "../../../kernels/rows/sliding-fit/contract.js";
import { slidingFit } from "../../../kernels/rows/sliding-fit/index.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { orthonormalize, rowsOf as matrixRows } from "../../linalg/vectors.js";
import { packedWithLevel } from "../calculus/level.js";
import { mapInFloat64, staysFloat64 } from "../../curves/float64.js";

export interface LocalPolynomial {
  window: number;
  degree: number;
  edges: "fit" | "zero";
}

/** A banded operator holds a window of weights for every point. Past this many, the one sliding window is better. */
const MOST_BANDED_WEIGHTS = 2 ** 18;

/** Fits a polynomial to the window around each point, whatever the spacing. Degree 0 is the rolling mean. */
export async function fitLocalPolynomials(job: Job, x: Curves, fit: LocalPolynomial): Promise<Curves> {
  const { window, degree, edges } = fit;
  const m = x.points.length;
  const basis = polynomialBasis(window, degree + 1);
  const weights = weightsAt(basis, window, window >> 1);
  const endsOf = (batch: Curves): EndBases | null => (edges === "fit" ? endBases(batch, window, degree + 1) : null);
  const device = staysFloat64(job, x)
    ? undefined
    : await (edges === "fit" ? x.packed(job, "float32") : packedWithLevel(job, x));
  if (!device) {
    const matrix = await mapInFloat64(job, x, m, (rows, batch) =>
      slidingFit(job, { ...rows, weights, ends: endsOf(batch) }),
    );
    return x.withMatrix(job, matrix, { mask: x.mask, magnitudes: await x.magnitudes(job) });
  }
  const values = await (!x.mask && m * window <= MOST_BANDED_WEIGHTS
    ? banded(job, { x: device.values, operator: filterOperator(m, basis, fit) })
    : slidingFit(job, { ...device.rows, weights, ends: endsOf(x) }));
  return x.withValues(job, { ...device, values });
}

/** `[terms, length]`: orthonormal polynomials of rising degree on even points; zeros where the points run out. */
function polynomialBasis(length: number, terms: number): Float64Array {
  const basis = new Float64Array(terms * length);
  const polynomials = matrixRows(basis, length);
  polynomials[0].fill(1 / Math.sqrt(length));
  for (let degree = 1; degree < Math.min(terms, length); degree++) {
    polynomials[degree].set(polynomials[degree - 1].map((value, k) => value * (k - (length - 1) / 2)));
    // Against every lower degree: the three-term recurrence alone drifts when the degree nears the length.
    orthonormalize(polynomials[degree], polynomials.slice(0, degree));
  }
  return basis;
}

/** The weights that give a window's fitted polynomial at its point `position`. */
function weightsAt(basis: Float64Array, window: number, position: number): Float64Array {
  const weights = new Float64Array(window);
  for (let start = 0; start < basis.length; start += window) {
    for (let k = 0; k < window; k++) weights[k] += basis[start + position] * basis[start + k];
  }
  return weights;
}

function filterOperator(m: number, basis: Float64Array, { window, edges }: LocalPolynomial): BandedOperator {
  const half = window >> 1;
  const centre = weightsAt(basis, window, half);
  const starts = Int32Array.from({ length: m }, (_, j) => windowStart(j, window, m));
  const weights = new Float64Array(m * window);
  starts.forEach((start, j) => {
    const position = j - start;
    if (position === half) weights.set(centre, j * window);
    else if (edges === "fit") weights.set(weightsAt(basis, window, position), j * window);
    else for (let k = 0; k < window; k++) weights[j * window + k] = centre[k - position + half] ?? 0;
  });
  return { width: window, starts, weights };
}

/** One basis for the full window, and one for each length of curve that falls short of it. */
function endBases({ mask, length }: Curves, window: number, terms: number): EndBases {
  const startOf = new Map<number, number>([[window, 0]]);
  const starts = new Int32Array(length);
  let size = terms * window;
  mask?.counts.forEach((count, i) => {
    if (count === 0 || count >= window) return;
    starts[i] = startOf.get(count) ?? size;
    startOf.set(count, starts[i]);
    if (starts[i] === size) size += terms * count;
  });
  const bases = new Float64Array(size);
  for (const [points, start] of startOf) bases.set(polynomialBasis(points, terms), start);
  return { terms, bases, starts };
}

import { inBlocks } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { isList, readOptions, show } from "../../core/options.js";
import { readLayout, SAMPLE_OPTIONS } from "../../curves/create.js";
import type { Id } from "../../curves/curves.js";
import { evenGrid, readGrid } from "../../curves/grid.js";
import { firstOutside } from "../../curves/snap.js";
import { BasisCurves } from "./basis-curves.js";
import { fourierNorms, fourierSpace } from "./fourier.js";
import type { Space } from "../../curves/stores/basis/space.js";
import { splineSpace } from "./spline.js";

/** The `basisfd` object of R's package fda. */
export interface FdBasis {
  /** Other types are refused. */
  type: "bspline" | "fourier";
  /** The domain. */
  rangeval: ArrayLike<number>;
  /** The number of basis functions. */
  nbasis: number;
  /** For B-splines the interior knots, whose count the order is short of `nbasis`; for Fourier the period. */
  params?: ArrayLike<number> | number | null;
}

/** The `fd` object of R's package fda. */
export interface Fd {
  /** One row a basis function and one column a curve; a flat array is one curve. A missing one leaves its curve empty. */
  coefs: readonly ArrayLike<number | null>[] | ArrayLike<number | null>;
  /** The basis that they belong to. */
  basis: FdBasis;
}

/** Options of `fromFd`. */
export interface FromFdOptions extends RunOptions {
  /** Increasing points within `rangeval`. Default: even ones, four for each basis function and at least 101. */
  grid?: ArrayLike<number>;
  /** One label a curve. Default: the row numbers, from 0. */
  ids?: readonly Id[];
}

const CALLER = "fromFd";
const MAX_ORDER = 20;

function invalid(field: string, expected: string, value: unknown): TensorFdaError {
  return new TensorFdaError("INVALID_INPUT", CALLER, `${field} must be ${expected}, got ${show(value)}`);
}

/** Takes over the basis and the coefficients of an `fd` object from R, without fitting anything again. */
export async function fromFd(fd: Fd, options?: FromFdOptions): Promise<BasisCurves> {
  return runJob(CALLER, options, ["grid", "ids"], async (job, read) => {
    if (typeof fd?.basis !== "object" || fd.basis === null) throw invalid("fd", "{ coefs, basis }", fd);
    const { nbasis, rangeval } = fd.basis;
    if (!Number.isSafeInteger(nbasis) || nbasis < 1) throw invalid("basis.nbasis", "a whole number above 0", nbasis);
    if (!isList(fd.coefs) || fd.coefs.length !== nbasis) {
      throw invalid("coefs", `one row for each of the ${nbasis} basis functions`, fd.coefs);
    }
    const ends = readGrid(CALLER, "basis.rangeval", rangeval);
    if (ends.length !== 2) throw invalid("basis.rangeval", "two ends", rangeval);
    const [left, right] = ends;
    const space = readSpace(fd.basis, left, right);
    const coefficients = await readCoefficients(job, fd.coefs, space);

    const grid = read.raw("grid");
    const points =
      grid === undefined ? evenGrid(left, right, Math.max(101, 4 * nbasis + 1)) : readGrid(CALLER, "grid", grid);
    const outside = firstOutside([left, right], points);
    if (outside >= 0) {
      const problem = `the grid has ${points[outside]}, outside rangeval ${show(ends)}`;
      throw new TensorFdaError("OUT_OF_DOMAIN", CALLER, problem);
    }
    const domain = [Math.min(left, points[0]), Math.max(right, points[points.length - 1])] as const;
    const labels = readOptions(CALLER, { ids: read.raw("ids") }, SAMPLE_OPTIONS);
    const layout = readLayout(labels, coefficients.length / space.basis.k, points, "number");
    return BasisCurves.of({ space, coefficients }, { ...layout, domain });
  });
}

function readSpace({ type, nbasis, params }: FdBasis, left: number, right: number): Space {
  if (type !== "bspline" && type !== "fourier") {
    throw invalid("basis.type", '"bspline" or "fourier" (for others, export the values of eval.fd)', type);
  }
  const numbers = Array.from<unknown>(
    isList(params) ? params : params === undefined || params === null ? [] : [params],
  );
  if (!numbers.every((value): value is number => Number.isFinite(value)))
    throw invalid("basis.params", "numbers", params);
  if (type === "fourier") {
    if (numbers.length !== 1 || numbers[0] <= 0) throw invalid("basis.params", "the period, above 0", params);
    return fourierSpace(numbers[0], nbasis | 1);
  }
  const order = nbasis - numbers.length;
  if (order < 1 || order > MAX_ORDER) {
    throw invalid("the order, nbasis less the number of params,", `from 1 to ${MAX_ORDER}`, order);
  }
  const j = numbers.findIndex((knot, at) => knot <= left || knot >= right || knot < numbers[at - 1]);
  if (j >= 0) throw invalid(`basis.params[${j}]`, "a knot inside rangeval, and not below the one before", numbers[j]);
  return splineSpace(Float64Array.from([left, ...numbers, right]), order);
}

/** One row a curve, for the functions of `space`. */
async function readCoefficients(job: Job, coefs: ArrayLike<unknown>, { basis }: Space): Promise<Float64Array> {
  const { k } = basis;
  const rows = Array.from(coefs, (row) => (isList(row) ? row : [row]));
  const n = rows[0].length;
  const ragged = rows.findIndex((row) => row.length !== n || n === 0);
  if (ragged >= 0) throw invalid(`coefs[${ragged}]`, "one number for each curve, as many as in row 0", coefs[ragged]);
  const norms = basis.name === "fourier" ? fourierNorms(basis.period, k) : new Float64Array(k).fill(1);
  const coefficients = new Float64Array(n * k);
  await inBlocks(job, n, 8 * k, (from, to) => {
    for (let i = from; i < to; i++) {
      const own = coefficients.subarray(i * k, (i + 1) * k);
      rows.forEach((row, a) => {
        const value = row[i] === null ? NaN : row[i];
        if (typeof value !== "number" || Math.abs(value) === Infinity) {
          throw invalid(`coefs[${a}][${i}]`, "a finite number", value);
        }
        own[a] = value / norms[a];
      });
      if (own.some(Number.isNaN)) own.fill(NaN);
    }
  });
  return coefficients;
}

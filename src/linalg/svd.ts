import { gram } from "../../kernels/product/gram/index.js";
import { type KernelContext, quietly } from "../../kernels/runtime/context.js";
import type { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { allEigenpairs, diagonalOf, firstPairs, pairsAbove } from "./eigenpairs.js";
import { type Matrix, matrix, scaleColumns, transpose } from "./matrix.js";
import { multiply, multiplyInKernels, toOperand } from "./products.js";
import { total } from "./vectors.js";

/** `Z = U S V'`, without the singular values that are rounding error. Vectors are rows, several at a time. */
export interface Svd {
  /** The squared singular values, largest first: the eigenvalues of `Z'Z`. */
  squares: Float64Array;
  /** `b U` */
  alongLeft(b: Matrix): Promise<Matrix>;
  /** `b V` */
  alongRight(b: Matrix): Promise<Matrix>;
  /** `c V'` */
  fromRight(c: Matrix): Promise<Matrix>;
  /** Rows `[from, to)` of `U`, which the context owns. */
  left(from: number, to: number): Promise<HostMatrix>;
}

/** An eigenvalue below this share of the trace is the rounding error of the products. */
const NOISE = 1e-13;

/**
 * From the eigenpairs of `Z'Z` (the primal form) or of `Z Z'` (the dual), whichever is smaller. The singular vectors of
 * the other side are never formed, so `z` must outlive the result.
 */
export async function thinSvd(context: KernelContext, z: HostMatrix, mostRank = z.rows): Promise<Svd> {
  const isDual = z.columns > z.rows;
  const products = isDual
    ? await multiply(context, z, z, { transposeB: true })
    : matrix(z.columns, z.columns, (await gram(quietly(context), { x: z })).products);
  const found = pairsAbove(await allEigenpairs(context, products), NOISE * total(diagonalOf(products)));
  const { values: squares, vectors } = firstPairs(found, Math.min(mostRank, found.values.length));
  const inverses = squares.map((square) => 1 / Math.sqrt(square));
  const along = (b: Matrix): Promise<Matrix> => multiply(context, b, vectors, { transposeB: true });
  const across = async (b: Matrix): Promise<Matrix> =>
    scaleColumns(await along(await multiply(context, b, z, { transposeB: isDual })), inverses);
  if (isDual) {
    return {
      squares,
      alongLeft: along,
      alongRight: across,
      fromRight: async (c) => multiply(context, await multiply(context, scaleColumns(c, inverses), vectors), z),
      left: async (from, to) => context.own(toOperand(context, transpose(vectors)).slice(from, to)),
    };
  }
  return {
    squares,
    alongLeft: across,
    alongRight: along,
    fromRight: (c) => multiply(context, c, vectors),
    left: (from, to) =>
      multiplyInKernels(context, context.own(z.slice(from, to)), scaleColumns(transpose(vectors), inverses)),
  };
}

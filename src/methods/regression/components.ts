// The directions of principal component and partial least squares regression, and how many to take.
import { range } from "d3-array";
import { gram } from "../../../kernels/product/gram/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import type { Job } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import type { Curves } from "../../curves/curves.js";
import { trapezoidWeights } from "../../curves/grid.js";
import { copyRows } from "../../curves/mask.js";
import { fromRows, type Matrix, matrix, scaleColumns } from "../../linalg/matrix.js";
import { multiply, toOperand } from "../../linalg/products.js";
import { addMultiple, dot, orthonormalize, rowsOf, total } from "../../linalg/vectors.js";
import { fitFpcaModel } from "../decomposition/fit.js";
import { Design } from "./design.js";

/** Centred curves times the roots of their quadrature weights, in which inner products are plain ones. */
export interface Coordinates {
  /** `[n, m]`. The job owns it. */
  z: HostMatrix;
  /** A combination of unit length whose values are no longer than this is rounding error. */
  noise: number;
  /** The same curves, for FPCA. */
  curves: Curves;
}

export type ComponentMethod = "pca" | "pls";

const FOLDS = 10;
const MOST_CHOSEN = 30;
/** Up to this many points, `Z'Z` costs less than the passes over the curves that it spares. */
const FEW_POINTS = 1000;

/** Up to `count` orthonormal rows. `free` are the other columns of the design, which `targets` are orthogonal to. */
export async function directionsOf(
  job: Job,
  method: ComponentMethod,
  { z, curves }: Coordinates,
  targets: Matrix,
  free: Matrix,
  count: number,
): Promise<Matrix> {
  if (method === "pls") return krylovBasis(job, z, targets, free, count);
  const { eigenfunctions, grid } = await fitFpcaModel(
    job,
    curves,
    { pve: 1, components: count, scoreMethod: "integral" },
    0,
  );
  return scaleColumns(
    matrix(eigenfunctions.length / grid.length, grid.length, eigenfunctions),
    trapezoidWeights(grid).map(Math.sqrt),
  );
}

/** The weights of partial least squares span `Z'y`, `(Z'Z) Z'y`, … (Helland, 1988); with several targets, in turn. */
async function krylovBasis(job: Job, z: HostMatrix, targets: Matrix, free: Matrix, count: number): Promise<Matrix> {
  const m = z.columns;
  const square =
    m <= Math.min(FEW_POINTS, z.rows)
      ? job.own(toOperand(job, matrix(m, m, (await gram(quietly(job), { x: z })).products)))
      : undefined;
  const loads = rowsOf(
    (await multiply(job, fromRows([...rowsOf(targets.values, z.rows), ...rowsOf(free.values, z.rows)]), z)).values,
    m,
  );
  const [waiting, alongFree] = [loads.slice(0, targets.rows), loads.slice(targets.rows)];
  const basis: Float64Array[] = [];
  for (let next = waiting.shift(); next && basis.length < count; next = waiting.shift()) {
    if (!(orthonormalize(next, basis, { tolerance: 1e-11 }) > 0)) continue;
    basis.push(next);
    const row = matrix(1, m, next);
    const { values } = square
      ? await multiply(job, row, square)
      : await multiply(job, await multiply(job, row, z, { transposeB: true }), z);
    for (const load of alongFree) addMultiple(values, load, -dot(load, next));
    waiting.push(values);
  }
  return fromRows(basis, m);
}

/** The number of components with the least squared error in cross-validation, of the targets or of class indicators. */
export async function chooseComponents(
  job: Job,
  method: ComponentMethod,
  coordinates: Coordinates,
  targets: Matrix,
  design: Design,
): Promise<number> {
  const { z, noise } = coordinates;
  const { n } = design;
  const folds = Math.min(FOLDS, n);
  const most = Math.min(MOST_CHOSEN, z.columns, n - Math.ceil(n / folds) - design.free.length - 1);
  if (most <= 1) return 1;
  const rows = rowsOf(targets.values, n);
  // Dealing the curves out in the order of their targets stratifies the folds.
  const order = range(n).sort((i, j) => rows.reduce((difference, row) => difference || row[i] - row[j], 0));
  const errors = new Float64Array(most);
  // Principal components never see the targets, so all folds can share them.
  const shared =
    method === "pca" ? await directionsOf(job, method, coordinates, targets, design.values, most) : undefined;
  await inParts(job, range(folds), (fold) =>
    job.scope(async () => {
      const train = order.filter((_, place) => place % folds !== fold);
      const sorted = [...train, ...order.filter((_, place) => place % folds === fold)];
      const size = train.length;
      const arrange = (column: Float64Array): Float64Array => Float64Array.from(sorted, (row) => column[row]);
      const basis: Float64Array[] = [];
      const residuals = rows.map(arrange);
      const add = (column: Float64Array, least: number): void => {
        if (!(orthonormalize(column, basis, { size, tolerance: 1e-9 }) > least)) return;
        basis.push(column);
        for (const residual of residuals) addMultiple(residual, column, -dot(residual.subarray(0, size), column));
      };
      for (const column of design.free) add(arrange(column), 0);
      const heads = (columns: Float64Array[]): Matrix => fromRows(columns.map((column) => column.subarray(0, size)));
      const own = (): HostMatrix =>
        toOperand(job, matrix(size, z.columns, copyRows(z.peek() as Float64Array, z.columns, Int32Array.from(train))));
      const directions = shared ?? (await krylovBasis(job, own(), heads(residuals), heads(basis), most));
      const scores = rowsOf((await multiply(job, directions, z, { transposeB: true })).values, n);
      for (let a = 0; a < most; a++) {
        if (a < scores.length) add(arrange(scores[a]), noise);
        errors[a] += total(residuals.map((residual) => dot(residual.subarray(size), residual.subarray(size))));
      }
    }),
  );
  const least = Math.min(...errors);
  return 1 + errors.findIndex((error) => error <= least * (1 + 1e-9));
}

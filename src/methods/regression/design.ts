import type { Job } from "../../core/job.js";
import { allEigenpairs } from "../../linalg/eigenpairs.js";
import { fromRows, type Matrix } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { addMultiple, dot, orthonormalize, rowsOf } from "../../linalg/vectors.js";

/**
 * The columns of a regression on curves. Each is a vector of its values for the `n` curves, followed by what it stands
 * for: a multiple of the intercept, of each centred covariate, and of the coefficient curve at each point.
 */
export class Design {
  /** Orthonormal, and free of any penalty. */
  readonly free: Float64Array[] = [];
  /** Orthogonal to those. Their squared coefficients add up to the penalty. */
  penalized: Float64Array[] = [];

  constructor(
    readonly n: number,
    readonly covariates: number,
    readonly points: number,
  ) {
    const intercept = this.#blank().fill(1, 0, n + 1);
    this.addFree(intercept, 0);
  }

  #blank(): Float64Array {
    return new Float64Array(this.n + 1 + this.covariates + this.points);
  }

  /** Adds a column, unless what the earlier ones leave of it is no longer than `noise`. */
  addFree(column: Float64Array, noise: number): boolean {
    const isNew = orthonormalize(column, this.free, { tolerance: 1e-9, size: this.n }) > noise;
    if (isNew) this.free.push(column);
    return isNew;
  }

  ofCovariate(values: Float64Array, index: number): Float64Array {
    const column = this.#blank();
    column.set(values);
    column[this.n + 1 + index] = 1;
    return column;
  }

  /** Each row of `scores` has the integrals of the curves against that row of `functions`. */
  ofFunctions(scores: Matrix, functions: Matrix): Float64Array[] {
    return rowsOf(functions.values, this.points).map((values, a) => {
      const column = this.#blank();
      column.set(scores.values.subarray(a * this.n, (a + 1) * this.n));
      column.set(values, this.n + 1 + this.covariates);
      return column;
    });
  }

  /** Takes the free columns out of `column`, in place. */
  residual(column: Float64Array): Float64Array {
    const head = column.subarray(0, this.n);
    for (const free of [...this.free, ...this.free])
      addMultiple(column, free.subarray(0, column.length), -dot(head, free));
    return column;
  }

  /** Sets the penalised columns, turned to be orthogonal. Gives their squared lengths. */
  async penalize(job: Job, columns: Float64Array[]): Promise<Float64Array> {
    const rows = fromRows(columns.map((column) => this.residual(column)));
    const heads = fromRows(columns.map((column) => column.subarray(0, this.n)));
    const { values, vectors } = await allEigenpairs(job, await multiply(job, heads, heads, { transposeB: true }));
    this.penalized = rowsOf((await multiply(job, vectors, rows)).values, rows.columns);
    return values;
  }

  /** `[columns, n]` */
  get values(): Matrix {
    return fromRows([...this.free, ...this.penalized].map((column) => column.subarray(0, this.n)));
  }

  /** `[columns, 1 + covariates + points]` */
  get meanings(): Matrix {
    return fromRows([...this.free, ...this.penalized].map((column) => column.subarray(this.n)));
  }
}

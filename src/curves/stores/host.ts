import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { widen } from "../../../kernels/map/widen/index.js";
import type { Job } from "../../core/job.js";
import { copyRows, Mask } from "../mask.js";
import type { HostValues, Precision } from "../views/dense.js";
import { type ExactRanges, ExactStore } from "./exact.js";

/** A run of rows with this many values shares its memory with the whole; a shorter one is copied. */
const WORTH_SHARING = 2 ** 18;

/** Exact values on the host. They hold no tensor; a GPU may keep a copy of them among its cached uploads. */
export class HostStore extends ExactStore {
  override readonly precision: Precision;
  override readonly needsDisposal: boolean;

  private constructor(
    private readonly matrix: HostMatrix,
    readonly mask: Mask | null,
    ranges: ExactRanges,
  ) {
    super(ranges);
    this.precision = matrix.isFloat64 ? "float64" : "float32";
    this.needsDisposal = matrix.block !== undefined;
  }

  /** Takes `values` over, and refuses infinities. */
  static of(caller: string, values: HostValues, columns: number): HostStore {
    return HostStore.over(caller, HostMatrix.over(values, columns));
  }

  /** Takes `matrix` over, and refuses infinities. */
  static over(caller: string, matrix: HostMatrix): HostStore {
    const { low, high, hasNaN } = matrix.extremes(caller);
    for (let i = 0; i < low.length; i++) {
      if (low[i] > high[i]) low[i] = high[i] = 0;
      if (low[i] > -Infinity && high[i] < Infinity) continue;
      const error = infinityError(caller, matrix.peek(), matrix.columns);
      matrix.dispose();
      throw error;
    }
    return new HostStore(matrix, hasNaN ? maskOf(matrix.peek(), matrix.columns) : null, { low, high });
  }

  protected async operand(): Promise<HostMatrix> {
    return this.matrix;
  }

  async toHost(): Promise<HostValues> {
    return this.matrix.values;
  }

  override async toMatrix(job: Job): Promise<HostMatrix> {
    return this.matrix.isFloat64 ? this.matrix : widen(quietly(job), { x: this.matrix });
  }

  override toHostSync(): HostValues {
    return this.matrix.values;
  }

  override peek(): HostValues {
    return this.matrix.peek();
  }

  take(rows?: Int32Array): HostStore {
    const { matrix, mask } = this;
    const { columns } = matrix;
    if (!rows) return new HostStore(matrix.slice(0, this.length), mask, this.rangesOf());
    const shares = rows.length * columns >= WORTH_SHARING && rows.every((row, i) => row === rows[0] + i);
    return new HostStore(
      shares
        ? matrix.slice(rows[0], rows[0] + rows.length)
        : HostMatrix.over(copyRows(matrix.peek(), columns, rows), columns),
      mask?.takeRows(rows) ?? null,
      this.rangesOf(rows),
    );
  }

  dispose(): void {
    this.matrix.dispose();
  }
}

function maskOf(values: HostValues, columns: number): Mask | null {
  const observed = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++) observed[at] = Number(values[at] === values[at]);
  return Mask.of(observed, columns);
}

function infinityError(caller: string, values: HostValues, columns: number): TensorFdaError {
  const at = values.findIndex((value) => Math.abs(value) === Infinity);
  const place = `row ${Math.floor(at / columns)}, column ${at % columns}`;
  const problem = `the value at ${place} is ${values[at]}; values must be finite, or null or NaN where missing`;
  return new TensorFdaError("INVALID_INPUT", caller, problem);
}

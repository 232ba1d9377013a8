import { widen } from "../../../kernels/map/widen/index.js";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Cell, HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { scanRows } from "../../../kernels/runtime/row-scan.js";
import type { Job } from "../../core/job.js";
import { copyRows, Mask } from "../mask.js";
import { largestMagnitude } from "../scaling.js";
import type { HostValues, Precision } from "../views/dense.js";
import { ExactStore, type Measures, rangesOf } from "./exact.js";

/** A run of rows with this many values shares its memory with the whole; a shorter one is copied. */
const WORTH_SHARING = 2 ** 18;

/** No operation that multiplies rough magnitudes up to this has come near an overflow. */
const SAFE_MAGNITUDE = 1e100;

/** What an operation knows of its float64 result. With both `mask` and `magnitudes`, the values need no scan. */
export interface Provenance {
  mask?: Mask | null;
  /** As `Curves.magnitudes`. */
  magnitudes?: Float64Array;
  /** The error for an infinite value. */
  overflow?(): TensorFdaError;
}

/** Exact values on the host. They hold no tensor; a GPU may keep a copy of them among its cached uploads. */
export class HostStore extends ExactStore {
  override readonly precision: Precision;
  override readonly needsDisposal: boolean;

  private constructor(
    override readonly exactMatrix: HostMatrix,
    readonly mask: Mask | null,
    measures: Measures,
  ) {
    super(exactMatrix.rows, measures);
    this.precision = exactMatrix.isFloat64 ? "float64" : "float32";
    this.needsDisposal = exactMatrix.block !== undefined;
  }

  /** Takes `values` over, and refuses infinities. */
  static of(caller: string, values: HostValues, columns: number): HostStore {
    return HostStore.#scanned(caller, HostMatrix.over(values, columns), {});
  }

  /** Copies `values`, and refuses infinities. */
  static copyOf(caller: string, values: HostValues, columns: number): HostStore {
    return HostStore.#scanned(caller, HostMatrix.like(caller, values, columns), {}, values);
  }

  /** Takes a kernel's result over, and refuses infinities. */
  static computed(caller: string, matrix: HostMatrix, provenance: Provenance): HostStore {
    const { mask, magnitudes } = provenance;
    const isKnown = mask !== undefined && magnitudes && largestMagnitude(magnitudes) < SAFE_MAGNITUDE;
    return isKnown ? new HostStore(matrix, mask, { magnitudes }) : HostStore.#scanned(caller, matrix, provenance);
  }

  static #scanned(caller: string, matrix: HostMatrix, provenance: Provenance, source?: HostValues): HostStore {
    const { columns } = matrix;
    const scan = scanRows(caller, matrix, source);
    const ranges = rangesOf(scan);
    if (ranges.low.includes(-Infinity) || ranges.high.includes(Infinity)) {
      const { row, column, value } = matrix.findInfinity() as Cell;
      matrix.dispose();
      const problem = `the value at row ${row}, column ${column} is ${value}; values must be finite, or null or NaN where missing`;
      throw provenance.overflow?.() ?? new TensorFdaError("INVALID_INPUT", caller, problem);
    }
    const mask = scan.gaps ? Mask.of(scan.gaps.observed, columns, scan.gaps.counts) : null;
    const magnitudes = provenance.magnitudes?.map((size, i) =>
      Math.max(Number.isFinite(size) ? size : 0, -ranges.low[i], ranges.high[i]),
    );
    return new HostStore(matrix, mask, { ranges, magnitudes });
  }

  protected async operand(): Promise<HostMatrix> {
    return this.exactMatrix;
  }

  async toHost(): Promise<HostValues> {
    return this.exactMatrix.values;
  }

  override readInto(job: Job, into: HostValues): Promise<void> {
    const { rows, columns } = this.exactMatrix;
    return inBlocks(job, rows, columns, (from, to) =>
      into.set(this.peek().subarray(from * columns, to * columns), from * columns),
    );
  }

  override async toMatrix(job: Job): Promise<HostMatrix> {
    return this.exactMatrix.isFloat64 ? this.exactMatrix : widen(quietly(job), { x: this.exactMatrix });
  }

  override toHostSync(): HostValues {
    return this.exactMatrix.values;
  }

  override peek(): HostValues {
    return this.exactMatrix.peek();
  }

  take(rows?: Int32Array): HostStore {
    const { exactMatrix: matrix, mask } = this;
    const { columns } = matrix;
    if (!rows) return new HostStore(matrix.slice(0, this.length), mask, this.measuresOf());
    const shares = rows.length * columns >= WORTH_SHARING && rows.every((row, i) => row === rows[0] + i);
    return new HostStore(
      shares
        ? matrix.slice(rows[0], rows[0] + rows.length)
        : HostMatrix.over(copyRows(matrix.peek(), columns, rows), columns),
      mask?.takeRows(rows) ?? null,
      this.measuresOf(rows),
    );
  }

  dispose(): void {
    this.exactMatrix.dispose();
  }
}

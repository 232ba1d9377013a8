import { formatBytes, TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix, type HostValues } from "../../../kernels/runtime/host-matrix.js";
import { largeArray } from "../../../kernels/runtime/native/pages.js";
import type { Job } from "../../core/job.js";
import { settings } from "../../core/settings.js";
import { Mask } from "../mask.js";
import { ExactStore, type Measures } from "./exact.js";
import type { RaggedRows, Ranges } from "./store.js";

/** A matrix with a smaller share of values than this counts as nearly empty. */
export const SPARSE_SHARE = 0.05;
export const MOST_CELLS = 2 ** 29;

/** The most points that a dense matrix may have, if `filled` cells of its `rows` will hold a value. */
export function widestUnion(rows: number, filled: number): number {
  return Math.floor(Math.min(MOST_CELLS, Math.max(settings.memoryBudget / 8, filled / SPARSE_SHARE)) / rows);
}

/** Curves that each have their own points, at the cost of their values. The dense view is made only on request. */
export class RaggedStore extends ExactStore {
  override readonly precision = "float64";
  override readonly needsDisposal = false;

  constructor(
    override readonly ragged: RaggedRows,
    private readonly width: number,
    private readonly shared: Measures & { mask?: Mask | null; counts?: Int32Array } = {},
  ) {
    super(ragged.starts.length - 1, shared);
  }

  override get counts(): Int32Array {
    const { starts } = this.ragged;
    return (this.shared.counts ??= starts.subarray(1).map((end, i) => end - starts[i]));
  }

  override expectDense(caller: string): void {
    const filled = this.ragged.values.length;
    if (this.width <= widestUnion(this.length, filled)) return;
    const size = `${this.length} curves with ${filled} values lie on ${this.width} different points`;
    const problem = `${size}, so their common grid would take ${formatBytes(8 * this.length * this.width)}`;
    const advice =
      "put them on a coarser one with interpolate(x, { grid: { points: 100 } }), or read them with toPoints";
    throw new TensorFdaError("TOO_LARGE", caller, `${problem}; ${advice}`);
  }

  get mask(): Mask | null {
    if (this.shared.mask !== undefined) return this.shared.mask;
    this.expectDense("curves");
    const observed = this.#scatter(new Uint8Array(this.length * this.width), () => 1);
    return (this.shared.mask = Mask.of(observed, this.width, this.counts));
  }

  override toHostSync(caller = "curves"): HostValues {
    this.expectDense(caller);
    return this.#scatter(largeArray(Float64Array, this.length * this.width).fill(NaN), (k) => this.ragged.values[k]);
  }

  async toHost(job: Job): Promise<HostValues> {
    return this.toHostSync(job.caller);
  }

  override async toMatrix(job: Job): Promise<HostMatrix> {
    return HostMatrix.over(this.toHostSync(job.caller), this.width);
  }

  protected operand(job: Job): Promise<HostMatrix> {
    return this.toMatrix(job);
  }

  override async readInto(_: Job, into: HostValues): Promise<void> {
    this.#scatter(into.fill(NaN), (k) => this.ragged.values[k]);
  }

  override async ranges(): Promise<Ranges> {
    if (this.shared.ranges) return this.shared.ranges;
    const { starts, values } = this.ragged;
    const [low, high] = [new Float64Array(this.length), new Float64Array(this.length)];
    for (let i = 0; i < this.length; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        if (k === starts[i] || values[k] < low[i]) low[i] = values[k];
        if (k === starts[i] || values[k] > high[i]) high[i] = values[k];
      }
    }
    return (this.shared.ranges = { low, high });
  }

  take(rows?: Int32Array): RaggedStore {
    if (!rows) return new RaggedStore(this.ragged, this.width, this.shared);
    const { ragged, counts } = this;
    const starts = new Int32Array(rows.length + 1);
    rows.forEach((row, i) => (starts[i + 1] = starts[i] + counts[row]));
    const [columns, values] = [new Int32Array(starts[rows.length]), new Float64Array(starts[rows.length])];
    rows.forEach((row, i) => {
      for (let k = starts[i], at = ragged.starts[row]; k < starts[i + 1]; k++, at++) {
        columns[k] = ragged.columns[at];
        values[k] = ragged.values[at];
      }
    });
    return new RaggedStore({ starts, columns, values }, this.width);
  }

  dispose(): void {
    // The collector frees all that it holds.
  }

  #scatter<Cells extends Uint8Array | HostValues>(cells: Cells, cellOf: (entry: number) => number): Cells {
    const { starts, columns } = this.ragged;
    for (let i = 0; i < this.length; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) cells[i * this.width + columns[k]] = cellOf(k);
    }
    return cells;
  }
}

/** The same rows without the entries whose value is NaN. */
export function withoutMissing(rows: RaggedRows): RaggedRows {
  const { values } = rows;
  if (!values.includes(NaN)) return rows;
  const starts = new Int32Array(rows.starts.length);
  for (let i = 1, count = 0, k = 0; i < starts.length; starts[i++] = count) {
    for (; k < rows.starts[i]; k++) if (!Number.isNaN(values[k])) count++;
  }
  const isKept = (_: number, k: number): boolean => !Number.isNaN(values[k]);
  return { starts, columns: rows.columns.filter(isKept), values: values.filter(isKept) };
}

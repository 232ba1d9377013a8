import type { Tensor2D } from "@tensorflow/tfjs-core";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { largeArray } from "../../../kernels/runtime/native/pages.js";
import { uploadWith } from "../../../kernels/runtime/transfer.js";
import { DisposableResult } from "../../core/disposable.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type Cell, formatNumber, formatTable } from "../../core/text-table.js";
import { type Id, toRows } from "../../curves/curves.js";
import type { HostValues } from "../../curves/views/dense.js";
import { type DistanceBlock, writerOf } from "./fitted-metric.js";

/** One side of a matrix. */
export interface MatrixSide {
  ids: readonly Id[];
  /** The curves that have a point, and so a place in the block; absent if all have. */
  present?: Int32Array;
}

/** Beyond this many numbers, plain arrays would exhaust the JavaScript heap. */
const MOST_IN_ARRAYS = 2 ** 27;

/** The rows and columns that are printed. */
const CORNER = 6;

/** Distances from each curve of one sample (rows) to each of another (columns). NaN for a curve with no point. */
export class DistanceMatrix extends DisposableResult {
  /** The numbers of rows and of columns. */
  readonly shape: readonly [number, number];
  /** The ids of the curves of the rows. */
  readonly rowIds: readonly Id[];
  /** The ids of the curves of the columns. */
  readonly columnIds: readonly Id[];
  /** For a block from `distanceBlocks`, the row of the whole matrix at which it starts; otherwise 0. */
  readonly firstRow: number;
  readonly #block: DistanceBlock | null;
  readonly #present: [rows?: Int32Array, columns?: Int32Array];

  /** @internal Takes the block over. There is none if either side has no point at all. */
  constructor(block: DistanceBlock | null, rows: MatrixSide, columns: MatrixSide, firstRow: number) {
    super(block ? [block] : []);
    this.shape = [rows.ids.length, columns.ids.length];
    this.rowIds = rows.ids;
    this.columnIds = columns.ids;
    this.firstRow = firstRow;
    this.#block = block;
    this.#present = [rows.present, columns.present];
  }

  /** One array a row. */
  async toArray(options?: RunOptions): Promise<number[][]> {
    return runJob("toArray", options, [], async (job) => {
      if (this.#size > MOST_IN_ARRAYS) {
        const problem = `${this.shape.join(" by ")} distances are too many for plain arrays`;
        throw new TensorFdaError("TOO_LARGE", job.caller, `${problem}; use toFloat32Array or distanceBlocks`);
      }
      job.stage(0.5);
      const values = await this.#readInto(job, largeArray(Float64Array, this.#size));
      job.stage(0.5);
      return toRows(job, values, this.shape[1]);
    });
  }

  /** All distances in one new array, row after row. */
  async toFloat64Array(options?: RunOptions): Promise<Float64Array> {
    return runJob("toFloat64Array", options, [], (job) => this.#readInto(job, largeArray(Float64Array, this.#size)));
  }

  /** The same in half the memory, which is all the precision that the distances have. */
  async toFloat32Array(options?: RunOptions): Promise<Float32Array> {
    return runJob("toFloat32Array", options, [], (job) => this.#readInto(job, largeArray(Float32Array, this.#size)));
  }

  /** A new float32 tensor on the active backend. The caller disposes it. */
  async toTensor(options?: RunOptions): Promise<Tensor2D> {
    return runJob("toTensor", options, [], (job) => uploadWith(job, [...this.shape], (into) => this.#read(job, into)));
  }

  /** @internal The size, and the upper left corner unless a GPU has it. */
  protected override describe(): string {
    const title = `distances from ${this.shape[0]} to ${this.shape[1]} curves`;
    if (this.isDisposed) return `${title}, disposed`;
    const [rowIds, columnIds] = [this.rowIds, this.columnIds].map((ids) => ids.slice(0, CORNER).map(String));
    const cells = rowIds.map((_, i) => columnIds.map((_, j) => this.#cell(i, j)));
    if (cells.flat().includes(undefined)) return `${title}\n(await .toArray() reads them)`;
    const corner = formatTable(
      ["id", ...columnIds],
      cells.map((row, i) => [rowIds[i], ...row]),
    );
    const isWhole = Math.max(...this.shape) <= CORNER;
    return [title, corner, ...(isWhole ? [] : ["… await .toArray() reads them all"])].join("\n");
  }

  #cell(row: number, column: number): Cell {
    const [i, j] = [row, column].map((at, side) => this.#present[side]?.indexOf(at) ?? at);
    if (!this.#block || i < 0 || j < 0) return NaN;
    const found = this.#block.peek?.(i, j);
    return found?.rough ? `~${formatNumber(found.distance, 2)}` : found?.distance;
  }

  get #size(): number {
    return this.shape[0] * this.shape[1];
  }

  async #readInto<T extends HostValues>(job: Job, values: T): Promise<T> {
    await this.#read(job, () => values);
    return values;
  }

  async #read(job: Job, into: () => HostValues): Promise<void> {
    this.assertLive(job.caller, "the distance matrix");
    const [rows, columns] = this.#present;
    if (this.#block && !rows && !columns) return this.#block.read(job, into);
    const [height, width] = [rows?.length ?? this.shape[0], columns?.length ?? this.shape[1]];
    const known = new Float64Array(this.#block ? height * width : 0);
    await this.#block?.read(job, () => known);
    const write = writerOf(job, into().fill(NaN));
    known.forEach((distance, at) => {
      const [i, j] = [Math.floor(at / width), at % width];
      write(distance, (rows?.[i] ?? i) * this.shape[1] + (columns?.[j] ?? j));
    });
  }
}

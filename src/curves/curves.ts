import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { DisposableResult } from "../core/disposable.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { isList, show } from "../core/options.js";
import { exportTensor } from "../core/export-tensor.js";
import { DeviceStore } from "./stores/device.js";
import { HostStore } from "./stores/host.js";
import type { Mask } from "./mask.js";
import { CURVES_SHOWN, describeCurves } from "./print.js";
import type { CurveStore, DeviceCurves, HostValues } from "./stores/store.js";

/** A curve's label. */
export type Id = string | number;

/** The named rules for values between observed points. */
export type InterpolationName = "linear" | "fillExtend" | "locf" | "nocb" | "spline";

/** A user's own rule: from one curve's observed points and values, its values at `at`; NaN or `null` where it has none. */
export type InterpolationFunction = (grid: number[], values: number[], at: number[]) => ArrayLike<number | null>;

/** How a curve is read between its observed points. */
export type Interpolation = InterpolationName | InterpolationFunction;

/** All that describes a sample apart from its values. */
export interface CurveLayout {
  points: Float64Array;
  /** `null` stands for the row numbers. */
  ids: readonly Id[] | null;
  domain: readonly [number, number];
  interpolation: Interpolation;
  gridType: "number" | "date";
}

/** An immutable sample of curves on one increasing grid, with gaps where a curve has no value. Made by `curves`. */
export class Curves extends DisposableResult {
  /** The number of curves. */
  readonly length: number;
  /** @internal */
  readonly layout: CurveLayout;
  readonly #store: CurveStore;
  #grid?: readonly number[];
  #rowNumbers?: readonly Id[];

  /** @internal Takes the store over. */
  constructor(store: CurveStore, layout: CurveLayout) {
    super(store instanceof HostStore && !store.matrix.block ? [] : [store]);
    this.length = store.length;
    this.layout = layout;
    this.#store = store;
  }

  /** The points at which curves have values; milliseconds since 1970 if `gridType` is `"date"`. */
  get grid(): readonly number[] {
    return (this.#grid ??= Object.freeze(Array.from(this.points)));
  }

  /** Whether the grid was given as numbers or as dates. */
  get gridType(): "number" | "date" {
    return this.layout.gridType;
  }

  /** One label a curve; by default its row, from 0, in the sample that it was made with. */
  get ids(): readonly Id[] {
    const { ids } = this.layout;
    if (ids) return Object.freeze(ids);
    return (this.#rowNumbers ??= Object.freeze(Array.from({ length: this.length }, (_, row) => row)));
  }

  /** The interval on which the curves are defined. It contains the grid. */
  get domain(): readonly [number, number] {
    return Object.freeze(this.layout.domain);
  }

  /** How the curves are read between observed points. */
  get interpolation(): Interpolation {
    return this.layout.interpolation;
  }

  /** Whether any curve lacks a value at a point of the grid. */
  get hasGaps(): boolean {
    return this.mask !== null;
  }

  /** One array a curve, with NaN in gaps. */
  async toArray(options?: RunOptions): Promise<number[][]> {
    return runJob("toArray", options, [], async (job) => toRows(job, await this.toHost(job), this.points.length));
  }

  /** All values in one new array, curve after curve, with NaN in gaps. */
  async toFloat64Array(options?: RunOptions): Promise<Float64Array> {
    return runJob("toFloat64Array", options, [], async (job) => {
      const values = await this.toHost(job);
      return this.#store instanceof HostStore ? new Float64Array(values) : (values as Float64Array);
    });
  }

  /** A new float32 `[curves, points]` tensor on the active backend, with NaN in gaps. The caller disposes it. */
  async toTensor(options?: RunOptions): Promise<Tensor2D> {
    return runJob("toTensor", options, [], async (job) =>
      exportTensor(job, await this.toHost(job), [this.length, this.points.length]),
    );
  }

  /** The curves at the given rows (from 0; any order, repeats allowed), or where one boolean a curve is true. */
  take(rows: ArrayLike<number> | readonly boolean[]): Curves {
    this.assertLive("take", "the sample");
    return this.#takeRows(readRows("take", rows, this.length));
  }

  /** Size, domain and a sparkline for each of the first curves whose values are on the host; see also `format`. */
  override toString(): string {
    if (this.isDisposed) return "disposed curves";
    const head = this.#store instanceof HostStore ? this.#store.matrix.peek() : undefined;
    return describeCurves(this.layout, this.length, this.mask, head);
  }

  /** The same as `toString`, after reading from the device what the sparklines need. */
  async format(options?: RunOptions): Promise<string> {
    return runJob("format", options, [], async (job) => {
      const head = job.own(this.slice(0, Math.min(this.length, CURVES_SHOWN)));
      return describeCurves(this.layout, this.length, this.mask, await head.toHost(job));
    });
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  /** @internal The grid. Never write to it. */
  get points(): Float64Array {
    return this.layout.points;
  }

  /** @internal */
  get mask(): Mask | null {
    return this.#store.mask;
  }

  /** @internal */
  get store(): CurveStore {
    return this.#store;
  }

  /** @internal */
  toDevice(job: Job): Promise<DeviceCurves> {
    return this.#borrow(job).toDevice(job);
  }

  /** @internal Never write to the result. */
  toHost(job: Job): Promise<HostValues> {
    const store = this.#borrow(job);
    // Kernels take no empty tensors.
    return this.length > 0 ? store.toHost(job) : Promise.resolve(new Float64Array(0));
  }

  /** @internal The same curves, to be disposed separately. */
  share(): Curves {
    return this.rebuild(this.#store.take(), this.layout);
  }

  /** @internal Rows `[from, to)`, to be disposed separately. */
  slice(from: number, to: number): Curves {
    if (from === 0 && to === this.length) return this.share();
    this.assertLive("take", "the sample");
    return this.#takeRows(new Int32Array(to - from).map((_, i) => from + i));
  }

  #takeRows(rows: Int32Array): Curves {
    const { ids } = this.layout;
    // Array.from would go through an iterator, which is several times slower.
    const taken = new Array<Id>(rows.length);
    for (let i = 0; i < rows.length; i++) taken[i] = ids ? ids[rows[i]] : rows[i];
    return this.rebuild(this.#store.take(rows), { ...this.layout, ids: taken });
  }

  /** @internal A result with this sample's ids and domain, owned by the job. Mask and layout stay unless changed. */
  withValues(job: Job, device: DeviceCurves, changes: Partial<CurveLayout> & { mask?: Mask | null } = {}): Curves {
    const { mask = this.mask, ...layout } = changes;
    return job.own(new Curves(DeviceStore.of(job, device, mask), { ...this.layout, ...layout }));
  }

  /** @internal A result with this sample's ids and domain, from host values (NaN in gaps) that it takes over. */
  withHostValues(caller: string, values: HostValues, changes: Partial<CurveLayout> = {}): Curves {
    const layout = { ...this.layout, ...changes };
    return new Curves(HostStore.of(caller, values, layout.points.length), layout);
  }

  /** @internal How an error message names a curve. */
  nameOf(row: number): string {
    const { ids } = this.layout;
    return ids && ids[row] !== row ? `curve ${show(ids[row])} (row ${row})` : `the curve in row ${row}`;
  }

  /** @internal Lets a subclass keep its kind through `take` and `share`. */
  protected rebuild(store: CurveStore, layout: CurveLayout): Curves {
    return new Curves(store, layout);
  }

  /** The job holds the store, so that disposing the sample does not pull memory from under a running kernel. */
  #borrow(job: Job): CurveStore {
    this.assertLive(job.caller, "the sample");
    return job.own(this.#store.take());
  }
}

/** Checks an argument that must be a sample of at least one curve. */
export function expectCurves(caller: string, name: string, value: unknown): asserts value is Curves {
  if (!(value instanceof Curves)) {
    const problem = `${name} must be curves, got ${show(value)}; make them with curves(rows, { grid })`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  value.assertLive(caller, name);
  if (value.length === 0) throw new TensorFdaError("INVALID_INPUT", caller, `${name} holds no curves`);
}

/** A row-major matrix as one plain array a row. */
export async function toRows(job: Job, values: ArrayLike<number>, columns: number): Promise<number[][]> {
  const rows = new Array<number[]>(values.length / columns);
  await inBlocks(job, rows.length, 4 * columns, (from, to) => {
    for (let i = from; i < to; i++) {
      const row = (rows[i] = new Array<number>(columns));
      for (let j = 0; j < columns; j++) row[j] = values[i * columns + j];
    }
  });
  return rows;
}

/** Row numbers from a list of them, or from one boolean a row. */
export function readRows(caller: string, rows: unknown, count: number): Int32Array {
  if (!isList(rows)) {
    throw new TensorFdaError("INVALID_INPUT", caller, `rows must list row numbers or booleans, got ${show(rows)}`);
  }
  if (Array.isArray(rows) && rows.length > 0 && rows.every((flag) => typeof flag === "boolean")) {
    if (rows.length === count) return Int32Array.from(rows.flatMap((flag, row) => (flag ? [row] : [])));
    throw new TensorFdaError("SHAPE_MISMATCH", caller, `got ${rows.length} booleans for ${count} rows`);
  }
  return new Int32Array(rows.length).map((_, i) => {
    const row: unknown = rows[i];
    if (typeof row === "number" && Number.isInteger(row) && row >= 0 && row < count) return row;
    const problem = `rows[${i}] is ${show(row)}, but rows are numbered from 0 to ${count - 1}`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  });
}

import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { DisposableResult } from "../core/disposable.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { isList, show, suggest } from "../core/options.js";
import { beyondFloat32 } from "../core/export-tensor.js";
import { DeviceStore } from "./stores/device.js";
import { HostStore, type Provenance } from "./stores/host.js";
import type { Mask } from "./mask.js";
import { CURVES_SHOWN, describeChannels, describeCurves, describeRagged } from "./print.js";
import { RaggedStore, widestUnion, withoutMissing } from "./stores/ragged.js";
import type { AnalyticForm, CurveStore, RaggedRows, Ranges } from "./stores/store.js";
import type { DeviceCurves, HostValues, Precision } from "./views/dense.js";
import type { CurveLayout, Id, Interpolation } from "./layout.js";
import type { Frame, FramedCurves } from "./views/framed.js";
import { packDevice, type PackedCurves, type PackedDeviceCurves, packHost, packRagged } from "./views/packed.js";
import { largeArray } from "../../kernels/runtime/native/pages.js";
import { upload } from "../../kernels/runtime/transfer.js";
import { readTarget, type ReadValuesOptions } from "../core/read-target.js";
import { largestMagnitude } from "./scaling.js";

export type { CurveLayout, Id, Interpolation, InterpolationFunction, InterpolationName } from "./layout.js";

/** Magnitudes are rough, so values near float32's limit of 3e38 are checked one by one. */
const WELL_WITHIN_FLOAT32 = 1e30;

/** An immutable sample of curves on one increasing grid, with gaps where a curve has no value. Made by `curves`. */
export class Curves extends DisposableResult {
  /** The number of curves. */
  readonly length: number;
  /** @internal */
  readonly layout: CurveLayout;
  readonly #store: CurveStore;
  #grid?: readonly number[];
  #rowNumbers?: readonly Id[];

  /** @internal Takes a store over, or shares the values of other curves. */
  constructor(source: CurveStore | Curves, layout: CurveLayout) {
    const store = source instanceof Curves ? source.#store.take() : source;
    super([store], store.needsDisposal);
    this.length = store.length;
    this.layout = layout;
    this.#store = store;
  }

  /** @internal Takes row-major values over, NaN in gaps. */
  static fromHost(caller: string, values: HostValues, layout: CurveLayout): Curves {
    return new Curves(HostStore.of(caller, values, layout.points.length), layout);
  }

  /** @internal A kernel's result, owned by the job. */
  static fromDevice(job: Job, device: DeviceCurves, mask: Mask | null, layout: CurveLayout): Curves {
    return job.own(new Curves(DeviceStore.of(job, device, mask), layout));
  }

  /**
   * The points at which curves have values; milliseconds since 1970 if `gridType` is `"date"`. With channels it only
   * counts the columns of `toArray`, which has the channels side by side.
   */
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
    const m = this.points.length;
    return this.counts?.some((count) => count < m) ?? false;
  }

  /** The names of the channels of a result of `channels`; none for plain curves. */
  get channelNames(): readonly string[] {
    return [...(this.#store.channels?.keys() ?? [])];
  }

  /** One channel, as plain curves. */
  channel(name: string): Curves {
    this.assertLive("channel", "the sample");
    const channel = this.#store.channels?.get(name);
    if (channel instanceof Curves) return channel.share(this.layout.ids);
    const problem = `unknown channel ${show(name)}; ${suggest(String(name), this.channelNames)}`;
    throw new TensorFdaError("UNKNOWN_COLUMN", "channel", problem);
  }

  /** Each curve's observed points and values: the reverse of `fromPoints`. */
  async toPoints(options?: RunOptions): Promise<{ grid: number[]; values: number[] }[]> {
    return runJob("toPoints", options, [], async (job) => {
      if (this.length === 0) return [];
      expectOneChannel(job.caller, "the sample", this);
      const packed = await this.packed(job, "float64");
      const list = new Array<{ grid: number[]; values: number[] }>(this.length);
      await inBlocks(job, this.length, this.ragged ? 256 : 8 * this.points.length, (from, to) => {
        for (let i = from; i < to; i++) {
          const { t, y } = packed.curve(i);
          list[i] = { grid: Array.from(t), values: Array.from(y) };
        }
      });
      return list;
    });
  }

  /** One array a curve, with NaN in gaps. */
  async toArray(options?: RunOptions): Promise<number[][]> {
    return runJob("toArray", options, [], async (job) =>
      toRows(job, await this.dense(job, "float64"), this.points.length),
    );
  }

  /** All values in one array, curve after curve, with NaN in gaps. */
  async toFloat64Array(options?: ReadValuesOptions<Float64Array>): Promise<Float64Array> {
    return runJob("toFloat64Array", options, ["into"], async (job, read) => {
      this.assertLive(job.caller, "the sample");
      this.expectDense(job.caller);
      return this.readInto(job, readTarget(read, Float64Array, this.length, this.points.length));
    });
  }

  /** The same, rounded to float32. A value beyond its range is an error. */
  async toFloat32Array(options?: ReadValuesOptions<Float32Array>): Promise<Float32Array> {
    return runJob("toFloat32Array", options, ["into"], async (job, read) => {
      this.assertLive(job.caller, "the sample");
      this.expectDense(job.caller);
      return this.#narrowInto(job, readTarget(read, Float32Array, this.length, this.points.length));
    });
  }

  /** A new float32 `[curves, points]` tensor on the active backend, with NaN in gaps. The caller disposes it. */
  async toTensor(options?: RunOptions): Promise<Tensor2D> {
    return runJob("toTensor", options, [], async (job) => {
      this.expectDense(job.caller);
      const direct = this.length > 0 ? await this.#borrow(job).toGpuTensor?.(job) : undefined;
      const [n, m] = [this.length, this.points.length];
      return direct ?? upload(job, await this.#narrowInto(job, largeArray(Float32Array, n * m)), [n, m]);
    });
  }

  /** The curves at the given rows (from 0; any order, repeats allowed), or where one boolean a curve is true. */
  take(rows: ArrayLike<number> | readonly boolean[]): Curves {
    this.assertLive("take", "the sample");
    return this.#takeRows(readRows("take", rows, this.length));
  }

  /** @internal Size, domain and a sparkline for each of the first curves, unless a GPU has them; see `format`. */
  protected override describe(head = this.peek(CURVES_SHOWN)): string {
    if (this.isDisposed) return "disposed curves";
    const { channels, ragged } = this.#store;
    if (channels) return describeChannels(this.length, channels);
    return ragged ? describeRagged(this.layout, ragged) : describeCurves(this.layout, this.length, this.mask, head);
  }

  /** @internal At least the first `count` curves' values for printing, if they can be had without waiting. */
  peek(count: number): HostValues | undefined {
    return this.isDisposed ? undefined : this.#store.peek?.(count);
  }

  /** The same as `toString`, after reading from a GPU what the sparklines need. */
  async format(options?: RunOptions): Promise<string> {
    return runJob("format", options, [], async (job) => {
      if (this.ragged || this.#store.channels) return this.toString();
      const head = job.own(this.slice(0, Math.min(this.length, CURVES_SHOWN)));
      return this.withNotes(this.describe(await head.dense(job, "float64")));
    });
  }

  /** @internal The grid. Never write to it. */
  get points(): Float64Array {
    return this.layout.points;
  }

  /** @internal */
  get mask(): Mask | null {
    return this.#store.mask;
  }

  /** @internal How many points each curve has, unless all have all. Unlike the mask, it is cheap for ragged curves. */
  get counts(): Int32Array | undefined {
    return this.#store.counts;
  }

  /** @internal The ragged view, of curves that have so few of the grid's points that they are stored so. */
  get ragged(): RaggedRows | undefined {
    return this.#store.ragged;
  }

  /** @internal Whether the dense view would be too large to make. */
  get isOnlyRagged(): boolean {
    return this.ragged !== undefined && this.points.length > widestUnion(this.length, this.ragged.values.length);
  }

  /** @internal Refuses such curves, and says how to get a common grid. */
  expectDense(caller: string): void {
    this.#store.expectDense?.(caller);
  }

  /** @internal The precision that the values have: a view in a higher one gains no digits. */
  get precision(): Precision {
    return this.#store.precision;
  }

  /** @internal Whether the values are as they were given, with no kernel's rounding. Copies of them must stay so. */
  get isExact(): boolean {
    return this.#store.isExact;
  }

  /** @internal The dense view of exact values, for a caller that cannot wait. It may move a large sample. */
  get exactValues(): HostValues | undefined {
    return this.#store.toHostSync?.();
  }

  /** @internal Present for curves in a basis, whose calculus comes from that basis. */
  get analytic(): AnalyticForm | undefined {
    return this.#store.analytic;
  }

  /** @internal The `[n, m]` matrix. It is valid until the job ends, and may be shared: never write to it or dispose it. */
  dense(job: Job, precision: "float32"): Promise<DeviceCurves>;
  /** @internal */
  dense(job: Job, precision: "float64"): Promise<HostValues>;
  dense(job: Job, precision: Precision): Promise<DeviceCurves | HostValues> {
    const store = this.#borrow(job);
    if (precision === "float32") return store.toDevice(job);
    // Kernels take no empty tensors.
    return this.length > 0 ? store.toHost(job) : Promise.resolve(new Float64Array(0));
  }

  /** @internal Copies the dense view, and moves nothing. */
  async readInto<Values extends HostValues>(job: Job, into: Values): Promise<Values> {
    const store = this.#borrow(job);
    if (this.length > 0) await store.readInto(job, into);
    return into;
  }

  async #narrowInto(job: Job, into: Float32Array): Promise<Float32Array> {
    await this.readInto(job, into);
    if (this.length === 0 || largestMagnitude(await this.magnitudes(job)) < WELL_WITHIN_FLOAT32) return into;
    const at = into.findIndex((value) => Math.abs(value) === Infinity);
    if (at >= 0) throw beyondFloat32(job, (await this.dense(job, "float64"))[at], at, this.points.length);
    return into;
  }

  /** @internal Exact values on the host, in their own precision and where they lie. It is valid until the job ends. */
  exactMatrix(job: Job): HostMatrix | undefined {
    return this.#borrow(job).exactMatrix;
  }

  /** @internal The operand of float64 kernels, on the same terms as `dense`. Float64 values are not copied. */
  matrix(job: Job): Promise<HostMatrix> {
    return this.#borrow(job).toMatrix(job);
  }

  /** @internal Each curve's observed points, on the same terms as `dense`. */
  packed(job: Job, precision: "float32"): Promise<PackedDeviceCurves>;
  /** @internal */
  packed(job: Job, precision: "float64"): Promise<PackedCurves>;
  async packed(job: Job, precision: Precision): Promise<PackedDeviceCurves | PackedCurves> {
    if (precision === "float64" && this.ragged) return packRagged(this.ragged, this.points);
    return precision === "float32"
      ? packDevice(await this.dense(job, precision), this.points, this.mask)
      : packHost(await this.dense(job, precision), this.points);
  }

  /** @internal `(x - center) / scale` in float32, times `weights` (one a point, of order 1) if given. */
  framed(job: Job, frame: Frame, weights?: Float64Array): Promise<FramedCurves> {
    return this.#borrow(job).framed(job, frame, weights);
  }

  /** @internal Exact for exact values, and otherwise right to a small factor. */
  ranges(job: Job): Promise<Ranges> {
    return this.#borrow(job).ranges(job);
  }

  /**
   * @internal For each curve, about the largest magnitude of its values or, for a float64 result, of the terms that
   * were summed for them: rounding errors are in proportion to it. Never write to it.
   */
  magnitudes(job: Job): Promise<Float64Array> {
    return this.#borrow(job).magnitudes(job);
  }

  /** @internal The derivative by the basis, owned by the job; nothing for curves without one. */
  async analyticDerivative(job: Job, order: number): Promise<Curves | undefined> {
    const store = await this.analytic?.derive(job, order);
    return store && job.own(this.rebuild(store, this.layout));
  }

  /** @internal The same curves, perhaps under other ids, to be disposed separately. */
  share(ids = this.layout.ids): Curves {
    return this.rebuild(this.#store.take(), ids === this.layout.ids ? this.layout : { ...this.layout, ids });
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
    return Curves.fromDevice(job, device, mask, { ...this.layout, ...layout });
  }

  /** @internal A result with this sample's ids and domain, from host values (NaN in gaps) that it takes over. */
  withHostValues(caller: string, values: HostValues, changes: Partial<CurveLayout> = {}): Curves {
    return Curves.fromHost(caller, values, { ...this.layout, ...changes });
  }

  /** @internal The same from ragged rows, of which it drops the entries that are NaN. */
  withRagged(rows: RaggedRows, changes: Partial<CurveLayout> = {}): Curves {
    const layout = { ...this.layout, ...changes };
    return new Curves(new RaggedStore(withoutMissing(rows), layout.points.length), layout);
  }

  /** @internal The same from a float64 kernel's result, without a copy. The job owns the curves. */
  withMatrix(job: Job, matrix: HostMatrix, changes: Partial<CurveLayout> & Provenance = {}): Curves {
    const { mask, magnitudes, overflow, ...layout } = changes;
    const store = HostStore.computed(job.caller, matrix.slice(0, matrix.rows), { mask, magnitudes, overflow });
    return job.own(new Curves(store, { ...this.layout, ...layout }));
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

/** Checks an argument of a method that needs one channel on a common grid. */
export function expectCurves(caller: string, name: string, value: unknown): asserts value is Curves {
  expectOneChannel(caller, name, value);
  value.expectDense(caller);
}

/** The same for a method that also takes ragged curves. */
export function expectOneChannel(caller: string, name: string, value: unknown): asserts value is Curves {
  expectSample(caller, name, value);
  const { channelNames } = value;
  if (channelNames.length === 0) return;
  const problem = `${name} has the channels ${channelNames.map(show).join(", ")}, but must have one`;
  throw new TensorFdaError("INVALID_INPUT", caller, `${problem}; take it with .channel(${show(channelNames[0])})`);
}

/** Checks an argument that must be a sample of at least one curve, of any kind. */
export function expectSample(caller: string, name: string, value: unknown): asserts value is Curves {
  if (!(value instanceof Curves)) {
    const problem = `${name} must be curves, got ${show(value)}; ${wayToCurves(value)}`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  value.assertLive(caller, name);
  if (value.length === 0) throw new TensorFdaError("INVALID_INPUT", caller, `${name} holds no curves`);
}

/** Tables are built on curves, so one is known here by its list of curve columns. */
function wayToCurves(value: unknown): string {
  const names = (value as { curveNames?: unknown } | null | undefined)?.curveNames;
  if (!Array.isArray(names)) return "make them with curves(rows, { grid })";
  if (names.length === 0) return "it has no column for .curves() yet: make one with nest or gather";
  return `pass its ${names.map((name) => `.curves(${show(name)})`).join(" or ")}`;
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

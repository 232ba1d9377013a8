import { HostMatrix, type HostValues } from "../../../kernels/runtime/host-matrix.js";
import { largeArray } from "../../../kernels/runtime/native/pages.js";
import type { Job } from "../../core/job.js";
import { total } from "../../linalg/vectors.js";
import { Mask, placeColumns } from "../mask.js";
import type { DeviceCurves, Precision } from "../views/dense.js";
import { HostStore } from "./host.js";
import { CurveStore } from "./store.js";

/** What the store needs of one channel. */
export interface ChannelPart {
  readonly length: number;
  readonly points: Float64Array;
  readonly mask: Mask | null;
  readonly counts?: Int32Array;
  readonly precision: Precision;
  readonly isExact: boolean;
  take(rows: Int32Array): ChannelPart;
  share(): ChannelPart;
  readInto<Values extends HostValues>(job: Job, into: Values): Promise<Values>;
  dispose(): void;
}

/** Several samples of the same individuals, each in a store of its own. The dense view has them side by side. */
export class ChannelStore extends CurveStore {
  readonly length: number;
  override readonly precision: Precision;
  override readonly isExact: boolean;
  readonly #width: number;
  #mask?: Mask | null;
  #counts?: Int32Array;

  /** Takes the parts over. */
  constructor(override readonly channels: ReadonlyMap<string, ChannelPart>) {
    super();
    const parts = [...channels.values()];
    this.length = parts[0].length;
    this.precision = parts.every(({ precision }) => precision === "float64") ? "float64" : "float32";
    this.isExact = parts.every(({ isExact }) => isExact);
    this.#width = parts.reduce((sum, { points }) => sum + points.length, 0);
  }

  get mask(): Mask | null {
    if (this.#mask !== undefined) return this.#mask;
    const parts = [...this.channels.values()];
    if (parts.every(({ mask }) => !mask)) return (this.#mask = null);
    const observed = new Uint8Array(this.length * this.#width).fill(1);
    let first = 0;
    for (const { mask, points } of parts) {
      if (mask) placeColumns(mask.observed, points.length, observed, first);
      first += points.length;
    }
    return (this.#mask = Mask.of(observed, this.#width));
  }

  override get counts(): Int32Array | undefined {
    const parts = [...this.channels.values()];
    if (parts.every(({ counts }) => !counts)) return undefined;
    return (this.#counts ??= new Int32Array(this.length).map((_, i) =>
      total(parts.map(({ counts, points }) => counts?.[i] ?? points.length)),
    ));
  }

  async toDevice(job: Job): Promise<DeviceCurves> {
    return job.own(HostStore.of(job.caller, await this.toHost(job), this.#width)).toDevice(job);
  }

  async toHost(job: Job): Promise<HostValues> {
    const values = largeArray(Float64Array, this.length * this.#width);
    await this.readInto(job, values);
    return values;
  }

  override async toMatrix(job: Job): Promise<HostMatrix> {
    return HostMatrix.over(await this.toHost(job), this.#width);
  }

  override async readInto(job: Job, into: HostValues): Promise<void> {
    let first = 0;
    for (const part of this.channels.values()) {
      const m = part.points.length;
      placeColumns(await part.readInto(job, new Float64Array(this.length * m)), m, into, first);
      first += m;
    }
  }

  take(rows?: Int32Array): ChannelStore {
    const parts = [...this.channels].map(([name, part]) => [name, rows ? part.take(rows) : part.share()] as const);
    return new ChannelStore(new Map(parts));
  }

  dispose(): void {
    for (const part of this.channels.values()) part.dispose();
  }
}

import type { Tensor2D } from "@tensorflow/tfjs-core";
import { widen } from "../../../kernels/map/widen/index.js";
import { quietly, type Resource } from "../../../kernels/runtime/context.js";
import type { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import type { Job } from "../../core/job.js";
import type { Mask } from "../mask.js";
import type { DeviceCurves, HostValues, Precision } from "../views/dense.js";
import { type Frame, type FramedCurves, reframe } from "../views/framed.js";
import { readOut } from "../../../kernels/map/read-out/index.js";

/** Each curve's least and greatest value; both 0 for a curve with no point. */
export interface Ranges {
  low: Float64Array;
  high: Float64Array;
}

/** Curve `i` has the entries from `starts[i]` to before `starts[i + 1]`, in the order of its points. Never write to it. */
export interface RaggedRows {
  starts: Int32Array;
  /** Each entry's place in the sample's grid. */
  columns: Int32Array;
  /** Finite. */
  values: Float64Array;
}

/**
 * Where a sample's values live. Only `Curves` talks to a store, and its members of the same names say what these give.
 * A store must give the dense view; the defaults derive the rest from that, and suit values computed in float32.
 */
export abstract class CurveStore implements Resource {
  abstract readonly length: number;
  abstract readonly mask: Mask | null;
  readonly precision: Precision = "float32";
  readonly isExact: boolean = false;
  readonly analytic?: AnalyticForm;
  /** Whether it holds memory that the garbage collector would not free. */
  readonly needsDisposal: boolean = true;

  /** Of ragged curves. */
  readonly ragged?: RaggedRows;
  /** Of a sample of several channels. They are `Curves`. */
  readonly channels?: ReadonlyMap<string, unknown>;

  get counts(): Int32Array | undefined {
    return this.mask?.counts;
  }

  /** Refuses if the dense view would be huge and nearly empty. */
  expectDense?(caller: string): void;
  /** The dense view in float32. */
  abstract toDevice(job: Job): Promise<DeviceCurves>;
  /** The dense view in float64. It is a new array unless the store is exact. */
  abstract toHost(job: Job): Promise<HostValues>;
  /** A store of its own, to be disposed separately; all rows, without a copy, if `rows` is absent. */
  abstract take(rows?: Int32Array): CurveStore;
  abstract dispose(): void;

  /** A new tensor in the user's units, if the active GPU can make it without the host. */
  toGpuTensor?(job: Job): Promise<Tensor2D | undefined>;
  /** An exact store gives its dense view without waiting, unless WebGPU alone has it. */
  toHostSync?(): HostValues | undefined;
  /** At least the first `count` rows for printing, unless a GPU has them; valid until the next `await` or allocation. */
  peek?(count: number): HostValues | undefined;

  /** The values themselves, if the host has them exactly. */
  readonly exactMatrix?: HostMatrix;

  /** Writes the dense view, rounded to the precision of `into`. */
  async readInto(job: Job, into: HostValues): Promise<void> {
    const { values, offset, scale } = await this.toDevice(job);
    await readOut(job, { x: values, offset, scale, observed: this.mask?.observed, into });
  }

  /** The dense view as the operand of float64 kernels. */
  async toMatrix(job: Job): Promise<HostMatrix> {
    const { values, offset, scale } = await this.toDevice(job);
    return widen(quietly(job), { x: values, scaling: { offset, scale }, observed: this.mask?.observed });
  }

  async framed(job: Job, frame: Frame, weights?: Float64Array): Promise<FramedCurves> {
    return reframe(job, await this.toDevice(job), this.mask, frame, weights);
  }

  async ranges(job: Job): Promise<Ranges> {
    const { offset, scale } = await job.scope(() => this.toDevice(job));
    return { low: offset.map((level, i) => level - scale[i]), high: offset.map((level, i) => level + scale[i]) };
  }

  async magnitudes(job: Job): Promise<Float64Array> {
    const { low, high } = await this.ranges(job);
    const magnitudes = new Float64Array(this.length);
    for (let i = 0; i < magnitudes.length; i++) magnitudes[i] = Math.max(-low[i], high[i]);
    return magnitudes;
  }
}

/** The calculus of curves that are known as functions, and not only at their points. The job owns the results. */
export interface AnalyticForm {
  /** Values at points of the domain, in any order. */
  evaluate(job: Job, points: Float64Array): Promise<DeviceCurves>;
  /** For `Curves.analyticDerivative`, which takes the store over. */
  derive(job: Job, order: number): Promise<CurveStore>;
  /** One pair of limits a curve, inside the domain. */
  integrate(job: Job, lower: Float64Array, upper: Float64Array): Promise<Float64Array>;
  /** The integrals from `points[0]` to each of the increasing `points`. */
  antiderivative(job: Job, points: Float64Array): Promise<DeviceCurves>;
}

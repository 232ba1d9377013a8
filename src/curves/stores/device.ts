import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly } from "../../../kernels/runtime/context.js";
import { isOnActiveGpu } from "../../../kernels/runtime/gpu/residence.js";
import { affine } from "../../../kernels/map/affine/index.js";
import { takeRows } from "../../../kernels/map/take-rows/index.js";
import type { Job } from "../../core/job.js";
import { Resident } from "../../core/resident.js";
import { type DeviceCurves, type HostValues, readDeviceCurves, uploadMask } from "../views/dense.js";
import { copyRows, type Mask } from "../mask.js";
import { CurveStore } from "./store.js";
import { readOut } from "../../../kernels/map/read-out/index.js";

/** Units within this factor of 1 leave float32 ample room. */
const WIDEST = 2 ** 60;

interface Tensors {
  values: Resident;
  mask: Resident | null;
  /** The rows of the tensors that belong to this store; all of them if absent. */
  rows?: Int32Array;
}

/** A computed result, which stays on the device until it is read. */
export class DeviceStore extends CurveStore {
  readonly length: number;

  private constructor(
    private readonly tensors: Tensors,
    readonly mask: Mask | null,
    private readonly offset: Float64Array,
    private readonly scale: Float64Array,
  ) {
    super();
    this.length = offset.length;
  }

  /** Holds the tensors beyond the job. `device.mask` may be `null` despite gaps; it is then uploaded when needed. */
  static of(job: Job, device: DeviceCurves, mask: Mask | null): DeviceStore {
    const tensors = {
      values: Resident.hold(job, device.values),
      mask: mask && device.mask && Resident.hold(job, device.mask),
    };
    return new DeviceStore(tensors, mask, device.offset, device.scale);
  }

  async toDevice(job: Job): Promise<DeviceCurves> {
    const { tensors, mask, offset, scale } = this;
    return {
      values: await this.#rowsOf(job, tensors.values),
      mask: tensors.mask ? await this.#rowsOf(job, tensors.mask) : await uploadMask(job, mask),
      offset,
      scale,
    };
  }

  async toHost(job: Job): Promise<Float64Array> {
    const { offset, scale } = this;
    return readDeviceCurves(job, { values: await this.#rowsOf(job, this.tensors.values), offset, scale }, this.mask);
  }

  override async readInto(job: Job, into: HostValues): Promise<void> {
    const { tensors, mask, offset, scale } = this;
    await readOut(job, { x: await this.#rowsOf(job, tensors.values), offset, scale, observed: mask?.observed, into });
  }

  override async toGpuTensor(job: Job): Promise<Tensor2D | undefined> {
    const { tensors, offset, scale } = this;
    // A shader cannot be relied on to write NaN or to report an overflow.
    const isInRange = scale.every((size, i) => size > 1 / WIDEST && size + Math.abs(offset[i]) < WIDEST);
    if (this.mask || !isInRange || !isOnActiveGpu(tensors.values.tensor)) return undefined;
    const x = await this.#rowsOf(job, tensors.values);
    return affine(job, { x, rowScale: new Float32Array(scale), rowShift: new Float32Array(offset) });
  }

  override peek(count: number): Float64Array | undefined {
    const { tensors, mask, offset, scale } = this;
    const values = tensors.values.peek();
    if (!values) return undefined;
    const m = tensors.values.tensor.shape[1];
    return Float64Array.from({ length: Math.min(count, this.length) * m }, (_, at) => {
      const i = Math.floor(at / m);
      return mask?.observed[at] === 0 ? NaN : offset[i] + scale[i] * values[(tensors.rows?.[i] ?? i) * m + (at % m)];
    });
  }

  take(rows?: Int32Array): DeviceStore {
    const { values, mask: maskTensor, rows: own } = this.tensors;
    const mask = rows ? (this.mask?.takeRows(rows) ?? null) : this.mask;
    const tensors = {
      values: values.share(),
      mask: mask && maskTensor && maskTensor.share(),
      rows: rows && own ? rows.map((row) => own[row]) : (rows ?? own),
    };
    const pick = (perCurve: Float64Array): Float64Array => (rows ? copyRows(perCurve, 1, rows) : perCurve);
    return new DeviceStore(tensors, mask, pick(this.offset), pick(this.scale));
  }

  dispose(): void {
    this.tensors.values.dispose();
    this.tensors.mask?.dispose();
  }

  async #rowsOf(job: Job, resident: Resident): Promise<Tensor2D> {
    const x = await resident.use(job);
    const { rows } = this.tensors;
    return rows ? takeRows(quietly(job), { x, rows }) : x;
  }
}

import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly } from "../../../kernels/runtime/context.js";
import { takeRows } from "../../../kernels/map/take-rows/index.js";
import { downloadRows } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { Resident } from "../../core/resident.js";
import { uploadMask } from "./host.js";
import { copyRows, type Mask } from "../mask.js";
import type { CurveStore, DeviceCurves } from "./store.js";

interface Tensors {
  values: Resident;
  mask: Resident | null;
  /** The rows of the tensors that belong to this store; all of them if absent. */
  rows?: Int32Array;
}

/** A computed result, which stays on the device until it is read. */
export class DeviceStore implements CurveStore {
  readonly length: number;

  private constructor(
    private readonly tensors: Tensors,
    readonly mask: Mask | null,
    private readonly offset: Float64Array,
    private readonly scale: Float64Array,
  ) {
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

/** Device values in the user's units, NaN in gaps. */
export async function readDeviceCurves(
  job: Job,
  { values, offset, scale }: Omit<DeviceCurves, "mask">,
  mask: Mask | null,
): Promise<Float64Array> {
  const m = values.shape[1];
  const observed = mask?.observed;
  const result = new Float64Array(values.size);
  await downloadRows(quietly(job), values, (source, from, to) => {
    for (let i = from; i < to; i++) {
      for (let at = i * m, end = at + m; at < end; at++) {
        result[at] = observed && !observed[at] ? NaN : offset[i] + scale[i] * source[at];
      }
    }
  });
  return result;
}

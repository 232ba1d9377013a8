import { normalize } from "../../../kernels/map/normalize/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { KernelMatrix } from "../../../kernels/runtime/precision.js";
import type { Job } from "../../core/job.js";
import { copyRows } from "../mask.js";
import { levelOf, powerOfTwoAbove, scaleFlatCurves } from "../scaling.js";
import { type DeviceCurves, uploadMask } from "../views/dense.js";
import type { Frame, FramedCurves } from "../views/framed.js";
import { CurveStore, type Ranges } from "./store.js";

type Scaling = Record<"offset" | "scale" | "factors", Float64Array>;

/** Stores of the same rows share this object, and so work their scaling out once. */
export interface ExactRanges extends Ranges {
  scaling?: Scaling;
}

/** Values as the user gave them. Every view is made from them, so a level or a centre goes before anything is rounded. */
export abstract class ExactStore extends CurveStore {
  readonly length: number;
  override readonly isExact = true;

  protected constructor(private readonly extremes: ExactRanges) {
    super();
    this.length = extremes.low.length;
  }

  /** The values, NaN in gaps, valid until the job ends. */
  protected abstract operand(job: Job): Promise<KernelMatrix>;

  async toDevice(job: Job): Promise<DeviceCurves> {
    const { offset, scale, factors } = (this.extremes.scaling ??= scalingOf(this.extremes));
    const x = await this.operand(job);
    const { values } = await normalize(quietly(job), { x, by: "row", shifts: offset, factors, withoutSizes: true });
    return { values, mask: await uploadMask(job, this.mask), offset, scale };
  }

  override async framed(job: Job, { center, scale }: Frame, weights?: Float64Array): Promise<FramedCurves> {
    const factors = center.map((_, j) => (weights?.[j] ?? 1) / scale);
    const x = await this.operand(job);
    const { values, sizes } = await normalize(quietly(job), { x, by: "column", shifts: center, factors });
    return { values, sizes, mask: await uploadMask(job, this.mask) };
  }

  override async ranges(): Promise<Ranges> {
    return this.extremes;
  }

  protected rangesOf(rows?: Int32Array): ExactRanges {
    const { low, high } = this.extremes;
    return rows ? { low: copyRows(low, 1, rows), high: copyRows(high, 1, rows) } : this.extremes;
  }
}

function scalingOf({ low, high }: Ranges): Scaling {
  const [offset, scale, factors] = [0, 0, 0].map(() => new Float64Array(low.length));
  for (let i = 0; i < low.length; i++) {
    offset[i] = levelOf(low[i], high[i]);
    if (low[i] < high[i]) scale[i] = powerOfTwoAbove(Math.max(high[i] - offset[i], offset[i] - low[i]));
  }
  scaleFlatCurves({ offset, scale });
  for (let i = 0; i < low.length; i++) factors[i] = 1 / scale[i];
  return { offset, scale, factors };
}

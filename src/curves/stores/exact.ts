import { normalize } from "../../../kernels/map/normalize/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { type KernelMatrix, onHost } from "../../../kernels/runtime/precision.js";
import type { Job } from "../../core/job.js";
import { copyRows } from "../mask.js";
import { levelOf, powerOfTwoAbove, scaleFlatCurves } from "../scaling.js";
import { type DeviceCurves, uploadMask } from "../views/dense.js";
import type { Frame, FramedCurves } from "../views/framed.js";
import { CurveStore, type Ranges } from "./store.js";
import { type RowScan, scanRows } from "../../../kernels/runtime/row-scan.js";

type Scaling = Record<"offset" | "scale" | "factors", Float64Array>;

/** What has been worked out so far. Stores of the same rows share this object, and so work each part out once. */
export interface Measures {
  ranges?: Ranges;
  magnitudes?: Float64Array;
  scaling?: Scaling;
}

/**
 * Values as the user gave them, or as a float64 kernel left them. Every view is made from them, so a level or a centre
 * goes before anything is rounded.
 */
export abstract class ExactStore extends CurveStore {
  override readonly isExact = true;

  protected constructor(
    readonly length: number,
    private readonly measures: Measures,
  ) {
    super();
  }

  /** The values, NaN in gaps, valid until the job ends. */
  protected abstract operand(job: Job): Promise<KernelMatrix>;

  async toDevice(job: Job): Promise<DeviceCurves> {
    const { offset, scale, factors } = (this.measures.scaling ??= scalingOf(await this.ranges(job)));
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

  override async ranges(job: Job): Promise<Ranges> {
    return (this.measures.ranges ??= rangesOf(scanRows(job.caller, await onHost(job, await this.operand(job)))));
  }

  override async magnitudes(job: Job): Promise<Float64Array> {
    return (this.measures.magnitudes ??= await super.magnitudes(job));
  }

  protected measuresOf(rows?: Int32Array): Measures {
    if (!rows) return this.measures;
    const { ranges, magnitudes } = this.measures;
    const pick = (perCurve: Float64Array): Float64Array => copyRows(perCurve, 1, rows);
    return {
      ranges: ranges && { low: pick(ranges.low), high: pick(ranges.high) },
      magnitudes: magnitudes && pick(magnitudes),
    };
  }
}

export function rangesOf({ low, high }: RowScan): Ranges {
  for (let i = 0; i < low.length; i++) if (low[i] > high[i]) low[i] = high[i] = 0;
  return { low, high };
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

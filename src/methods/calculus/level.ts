import type { Tensor2D } from "@tensorflow/tfjs-core";
import { affine } from "../../../kernels/map/affine/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import type { DeviceCurves } from "../../curves/views/dense.js";
import { powerOfTwoAbove } from "../../curves/scaling.js";
import { mapCurves } from "../../curves/map-curves.js";

/** A linear map along each curve that does not keep a constant curve constant. */
export interface LevelledMap {
  /** The map on the device, in multiples of `unit`. */
  apply(values: Tensor2D): Promise<Tensor2D>;
  unit: number;
  /** The map of the curve that is 1 at the points `t`, in a new array. */
  ofOnes(t: Float64Array): Float64Array;
  /** A number to add to each curve afterwards. */
  shift?: Float64Array;
}

/** Between these sizes beside its curve's scale, a level can join the float32 values and neither is lost. */
const LEVEL_RATIOS = { least: 2 ** -30, most: 2 ** 6 };

/** Applies the map to `x`, whose values are `device`. A level that would drown the shape is mapped on the host. */
export async function mapWithLevel(job: Job, x: Curves, device: DeviceCurves, map: LevelledMap): Promise<Curves> {
  const { offset, scale } = device;
  const { unit, shift = new Float64Array(x.length) } = map;
  const fits = offset.every((level, i) => {
    const ratio = Math.abs(level) / scale[i];
    return level === 0 || (ratio >= LEVEL_RATIOS.least && ratio <= LEVEL_RATIOS.most);
  });
  const inner = fits ? await foldLevel(job, device) : device;
  const result = {
    ...inner,
    values: await map.apply(inner.values),
    offset: shift,
    scale: inner.scale.map((size) => size * unit),
  };
  const mapped = x.withValues(job, result);
  if (fits) return mapped;
  return mapCurves(job, mapped, 16, ({ t, y }, i) => {
    const sum = map.ofOnes(t);
    for (let k = 0; k < sum.length; k++) sum[k] = y[k] + offset[i] * sum[k];
    return sum;
  });
}

/** The same curves with no offset. */
async function foldLevel(job: Job, device: DeviceCurves): Promise<DeviceCurves> {
  const { mask, offset } = device;
  if (offset.every((level) => level === 0)) return device;
  const scale = device.scale.map((size, i) => powerOfTwoAbove(size + Math.abs(offset[i])));
  const values = await affine(quietly(job), {
    x: device.values,
    mask,
    rowScale: Float32Array.from(scale, (size, i) => device.scale[i] / size),
    rowShift: Float32Array.from(scale, (size, i) => offset[i] / size),
  });
  return { values, mask, offset: new Float64Array(offset.length), scale };
}

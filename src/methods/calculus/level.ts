import { affine } from "../../../kernels/map/affine/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { powerOfTwoAbove } from "../../curves/scaling.js";
import type { PackedDeviceCurves } from "../../curves/views/packed.js";

/** Between these sizes beside its curve's scale, a level can join the float32 values and neither is lost. */
const LEVEL_RATIOS = { least: 2 ** -30, most: 2 ** 6 };

/**
 * The packed view with no offset, for a linear map that does not keep a constant curve constant. Nothing if a level
 * would drown its curve's shape: the map then needs float64.
 */
export async function packedWithLevel(job: Job, x: Curves): Promise<PackedDeviceCurves | undefined> {
  const device = await x.packed(job, "float32");
  const { mask, offset } = device;
  if (offset.every((level) => level === 0)) return device;
  const fits = offset.every((level, i) => {
    const ratio = Math.abs(level) / device.scale[i];
    return level === 0 || (ratio >= LEVEL_RATIOS.least && ratio <= LEVEL_RATIOS.most);
  });
  if (!fits) return undefined;
  const scale = device.scale.map((size, i) => powerOfTwoAbove(size + Math.abs(offset[i])));
  const values = await affine(quietly(job), {
    x: device.values,
    mask,
    rowScale: new Float32Array(scale.map((size, i) => device.scale[i] / size)),
    rowShift: new Float32Array(scale.map((size, i) => offset[i] / size)),
  });
  return { values, mask, offset: new Float64Array(offset.length), scale, rows: { ...device.rows, x: values } };
}

import type { Tensor2D } from "@tensorflow/tfjs-core";
import { affine } from "../../../kernels/map/affine/index.js";
import { inBlocks, quietly, within } from "../../../kernels/runtime/context.js";
import { elementwise } from "../../../kernels/map/elementwise/index.js";
import { COEFFICIENTS, UNSAFE } from "../../../kernels/map/elementwise/formulas.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import type { Job } from "../../core/job.js";
import { Curves } from "../curves.js";
import { type DeviceCurves, uploadMask } from "../views/dense.js";
import { powerOfTwoAbove, scaleFlatCurves } from "../scaling.js";
import { maskOfOperands, type CheckedOperand, type Operands } from "./operands.js";
import type { DeviceRule, RowScale } from "./row-plans.js";

/** Well inside the range in which float32 has all its digits. */
const LEAST_COEFFICIENT = 1e-32;
/** Values "of order 1" stay below this, so a result whose scale has this much room cannot overflow when it is read. */
const HEADROOM = 2 ** 20;

interface Loaded {
  device?: DeviceCurves;
  row(i: number): RowScale;
}

async function load(job: Job, side: CheckedOperand): Promise<Loaded> {
  if (!(side instanceof Curves)) return { row: (i) => ({ offset: side[i % side.length], scale: 0 }) };
  const device = await side.dense(job, "float32");
  const exact = side.isExact ? await side.ranges(job) : undefined;
  return {
    device,
    row(row): RowScale {
      const i = row % side.length;
      return { offset: device.offset[i], scale: exact && exact.low[i] === exact.high[i] ? 0 : device.scale[i] };
    },
  };
}

/**
 * Keeps a result on the device. Gives nothing if a value lies near or beyond the edge of the operation's domain, or
 * would overflow or underflow float32: the caller then computes in float64.
 */
export async function applyOnDevice(job: Job, operands: Operands, rule: DeviceRule): Promise<Curves | undefined> {
  const { lead } = operands;
  const a = await load(job, operands.a);
  const b = operands.b === operands.a ? a : await load(job, operands.b);
  const mask = maskOfOperands(operands);
  const [offset, scale] = [new Float64Array(lead.length), new Float64Array(lead.length).fill(1)];
  const coefficients = new Float32Array(lead.length * COEFFICIENTS);
  const flat: number[] = [];
  let safe = true as boolean;
  let finest = Infinity;
  await inBlocks(quietly(job), lead.length, 200, (from, to) => {
    for (let i = from; i < to; i++) {
      if (mask?.counts[i] === 0) continue;
      const plan = rule.plan(a.row(i), b.row(i));
      safe &&= fits(plan) && plan.coefficients.every(fitsFloat32);
      [offset[i], scale[i]] = [plan.offset, plan.scale];
      if (plan.flat) flat.push(i);
      else finest = Math.min(finest, plan.scale);
      coefficients.set(plan.coefficients, i * COEFFICIENTS);
    }
  });
  if (!safe) return undefined;
  // A constant has no scale of its own, and must not set that of the sample.
  for (const i of flat) scale[i] = Math.min(scale[i], finest);
  const own = (operands.a === lead ? a : b).device as DeviceCurves;
  const maskTensor = mask === lead.mask ? own.mask : await uploadMask(job, mask);
  const [u, v] = [(a.device ?? own).values, (b.device ?? own).values];
  const input = { formula: rule.formula, u, v, mask: maskTensor, coefficients };
  const raw = await elementwise(within(job, 0, 0.5), input);
  // Sums, products and absolute values of order 1 are of order 1, so they need no rescaling.
  const bounded = rule.formula === "bilinear" || rule.formula === "fold";
  const values = bounded ? raw : await rescaleRows(job, raw, offset, scale);
  return values && lead.withValues(job, { values, mask: maskTensor, offset, scale }, { mask });
}

function fits({ offset, scale }: RowScale): boolean {
  return scale >= 2 ** -1000 && Number.isFinite(Math.abs(offset) + HEADROOM * scale);
}

function fitsFloat32(coefficient: number): boolean {
  const size = Math.abs(coefficient);
  return size === 0 || (size > LEAST_COEFFICIENT && size < 1 / LEAST_COEFFICIENT);
}

/** Moves each row's magnitude into `scale`. */
async function rescaleRows(
  job: Job,
  raw: Tensor2D,
  offset: Float64Array,
  scale: Float64Array,
): Promise<Tensor2D | undefined> {
  const { low, high } = await moments(within(job, 0.5, 0.8), { x: raw, axis: "rows" });
  const rowScale = new Float32Array(scale.length);
  for (let i = 0; i < scale.length; i++) {
    const reach = Math.max(high[i], -low[i]);
    const size = powerOfTwoAbove(reach);
    scale[i] *= size;
    rowScale[i] = 1 / size;
    if (reach >= UNSAFE || !fitsFloat32(reach) || !fits({ offset: offset[i], scale: scale[i] })) return undefined;
    if (reach === 0) scale[i] = 0;
  }
  scaleFlatCurves({ offset, scale });
  return affine(within(job, 0.8, 1), { x: raw, rowScale });
}

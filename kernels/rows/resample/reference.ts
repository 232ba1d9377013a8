import type { KernelMatrix } from "../../runtime/precision.js";
import type { KernelContext } from "../../runtime/context.js";
import type { ResampleInput } from "./contract.js";
import { fillFromRows, gapIn } from "../observed/reference.js";
import { interpolatePoints, type InterpolationRule } from "./interpolation.js";

export function resampleCpu(
  context: KernelContext,
  input: ResampleInput<InterpolationRule, KernelMatrix>,
): Promise<KernelMatrix> {
  const { rule, at, width } = input;
  return fillFromRows(context, input, { width, cost: 32 * width }, (target, { row, t, y }) => {
    const points = at.length === width ? at : at.subarray(row * width, (row + 1) * width);
    target.set(interpolatePoints(rule, t, y, points).map((value) => (Number.isNaN(value) ? gapIn(target) : value)));
  });
}

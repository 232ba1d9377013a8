import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { ResampleInput } from "./contract.js";
import { fillFromRows } from "../observed/reference.js";
import { interpolatePoints } from "./interpolation.js";

export function resampleCpu(context: KernelContext, input: ResampleInput): Promise<Tensor2D> {
  const { rule, at, width } = input;
  return fillFromRows(context, input, { width, cost: 32 * width }, (target, { row, t, y }) => {
    const points = at.length === width ? at : at.subarray(row * width, (row + 1) * width);
    target.set(interpolatePoints(rule, t, y, points).map((value) => value || 0));
  });
}

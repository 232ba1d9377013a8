import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { SlopesInput } from "./contract.js";
import { threePointSlopes } from "./differences.js";
import { mapRows } from "../observed/reference.js";

export function slopesCpu(context: KernelContext, input: SlopesInput): Promise<Tensor2D> {
  return mapRows(context, input, 16, ({ t, y }) => threePointSlopes(t, y).map((slope) => slope * input.unit));
}

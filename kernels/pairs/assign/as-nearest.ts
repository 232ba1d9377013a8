import type { KernelContext } from "../../runtime/context.js";
import { upload } from "../../runtime/transfer.js";
import type { NearestInput } from "../nearest/contract.js";
import type { AssignInput } from "./contract.js";

export function asNearest(context: KernelContext, { x, centers }: AssignInput): NearestInput {
  const y = upload(context, centers.slice(), [centers.length / x.shape[1], x.shape[1]]);
  return { x, y, k: 1, reduction: "euclidean" };
}

import type { KernelContext } from "../../runtime/context.js";
import { linesOf, rowStep } from "../../runtime/lines.js";
import { emptyMoments, mergeParts, MOMENT_FIELDS, type Moments } from "./sums.js";
import type { MomentsInput } from "./contract.js";
import { momentParts } from "../../generated/moments.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

/** A column's part is short enough that its cache lines are still there for the next column. */
const PART_LENGTH = { rows: 1024, columns: 128 };

export async function momentsSimd(context: KernelContext, { x, y, weights, axis }: MomentsInput): Promise<Moments> {
  const { lines, length } = linesOf(x, axis);
  const span = PART_LENGTH[axis];
  const items = lines * Math.ceil(length / span);
  const out = allocate(context, 8 * MOMENT_FIELDS.length * items);
  const workload = { items, cost: 30 * Math.min(length, span), scratchBytes: 12 * (span + 4) };
  const layout = { m: x.shape[1], yStep: rowStep(y), weightStep: rowStep(weights), alongRows: axis === "rows" };
  await runSimd(context, momentParts, workload, { x, y, weights, out, lines, length, span, ...layout });
  const result = emptyMoments(lines);
  mergeParts(out.float64(), result);
  out.dispose();
  return result;
}
